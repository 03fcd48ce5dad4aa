// Sidecar polls a service's status endpoints, runs monitors on their values, and
// exports them to Prometheus.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/version"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/spelling"
)

func main() {
	log.SetOutput(io.Discard) // net/http quotes a target's stray bytes there, which may echo a secret
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50) // a poll makes little garbage, so memory is dearer than collections
	}
	if info, ok := debug.ReadBuildInfo(); ok && version.Version == "" {
		version.Version = strings.Trim(info.Main.Version, "v()")
	}
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	switch {
	case err == nil:
		return
	case errors.Is(err, errReported):
	case errors.As(err, new(config.Problems)): // each line begins with its file
		fmt.Fprintln(os.Stderr, err)
	default:
		fmt.Fprintln(os.Stderr, "sidecar:", err)
	}
	os.Exit(1)
}

// errReported fails a command that has already said why.
var errReported = errors.New("failed")

// A command declares its flags, and returns what to do once they are parsed.
type command func(*kingpin.CmdClause) action

type action func(ctx context.Context, stdout, stderr io.Writer) error

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	app := kingpin.New("sidecar", "Polls status endpoints, runs monitors on their values, and exports them to Prometheus.")
	answered := false // by --help or --version
	app.Terminate(func(int) { answered = true }).UsageWriter(stdout).ErrorWriter(stderr)
	app.Version(version.Print("sidecar")).HelpFlag.Short('h')

	actions := map[string]action{}
	for _, c := range []struct {
		name, help string
		declare    command
	}{
		{"run", "Poll the targets and serve their metrics.", runCommand},
		{"demo", "Run against a built-in service whose values move.", demoCommand},
		{"check", "Report every mistake in a configuration file.", checkCommand},
		{"probe", "Poll once and print the metrics.", probeCommand},
		{"replay", "Run the monitors over recorded documents, one a line, and print the events.", replayCommand},
		{"test", "Run the tests of a configuration, on documents that they give.", testCommand},
		{"schema", "Print a JSON Schema of the configuration, for editors.", schemaCommand},
		{"modules", "List the built-in modules, or print one.", modulesCommand},
		{"suggest", "Print a configuration for a service's reply.", suggestCommand},
		{"eval", "Print what a path or an expression gives on a reply.", evalCommand},
		{"explore", "Serve a page for picking metrics and alarms from a reply.", exploreCommand},
		{"import", "Print a json_exporter configuration in this format.", importCommand},
	} {
		actions[c.name] = c.declare(app.Command(c.name, c.help))
	}
	app.GetCommand("run").Default()

	// A first word that is no command is the FILE of run, unless it is a slip.
	if len(args) > 0 && args[0] != "help" && actions[args[0]] == nil && !strings.ContainsAny(args[0], "-./") {
		if _, err := os.Stat(args[0]); err != nil {
			return fmt.Errorf("there is no command %q; %s", args[0], spelling.Hint(args[0], slices.Sorted(maps.Keys(actions))))
		}
	}
	name, err := app.Parse(protectDashes(args))
	switch {
	case answered:
		return nil
	case err != nil:
		return fmt.Errorf("%w; see sidecar --help", err)
	}
	return actions[name](ctx, stdout, stderr)
}
