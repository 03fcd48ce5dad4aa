package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
)

// standardInput is what a "-" becomes, since kingpin would take that for a flag.
const standardInput = "/dev/stdin"

func protectDashes(args []string) []string {
	args = slices.Clone(args)
	for i, arg := range args {
		if arg == "-" || arg == "--input=-" {
			args[i] = strings.TrimSuffix(arg, "-") + standardInput
		}
	}
	return args
}

// openInput returns a reader that gives up when ctx ends, even at a silent terminal.
func openInput(ctx context.Context, name string) (io.ReadCloser, error) {
	file := os.Stdin
	if name != standardInput {
		var err error
		if file, err = os.Open(name); err != nil {
			return nil, err
		}
	}
	r, w := io.Pipe()
	stop := context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(w, file)
		stop()
		w.CloseWithError(err)
		if file != os.Stdin {
			file.Close()
		}
	}()
	return r, nil
}

func configFlag(cmd *kingpin.CmdClause) *string {
	return cmd.Flag("config.file", "The configuration file.").PlaceHolder("FILE").Required().String()
}

// findTarget returns the target of that name or, failing that, such a module as
// a target with no name, the way that /probe uses it.
func findTarget(cfg *config.Config, name string) (*config.Target, error) {
	var names []string
	for _, t := range cfg.Targets {
		if t.Name == name {
			return t, nil
		}
		names = append(names, t.Name)
	}
	if m := cfg.ProbeModule(name); m != nil {
		return &config.Target{Module: *m}, nil
	}
	for module := range cfg.Modules {
		names = append(names, module)
	}
	slices.Sort(names)
	switch {
	case name != "":
		return nil, fmt.Errorf("there is no target or module %q; choose from %s", name, strings.Join(names, ", "))
	case len(cfg.Targets) == 1:
		return cfg.Targets[0], nil
	case len(names) == 1:
		return findTarget(cfg, names[0])
	}
	return nil, fmt.Errorf("say which target to use with --target; choose from %s", strings.Join(names, ", "))
}
