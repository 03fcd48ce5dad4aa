package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"strconv"
	"sync"
	"syscall"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/promslog"
	"github.com/prometheus/common/version"
	toolkit "github.com/prometheus/exporter-toolkit/web"

	"github.com/sidecar/sidecar/collector"
	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/server/probe"
	"github.com/sidecar/sidecar/internal/server/procs"
	"github.com/sidecar/sidecar/internal/server/reload"
	"github.com/sidecar/sidecar/internal/server/web"
)

// serverFlags are those that run and demo share.
type serverFlags struct {
	addresses []string
	webConfig string
	profiling bool
	log       promslog.Config
}

func declareServerFlags(cmd *kingpin.CmdClause, address string) *serverFlags {
	f := &serverFlags{log: promslog.Config{Level: promslog.NewLevel(), Format: promslog.NewFormat()}}
	cmd.Flag("web.listen-address", "Where to serve. Repeatable.").Default(address).StringsVar(&f.addresses)
	cmd.Flag("web.config.file", "An exporter-toolkit file that turns on TLS or authentication.").PlaceHolder("FILE").StringVar(&f.webConfig)
	cmd.Flag("web.enable-pprof", "Serve Go's profiles under /debug/pprof/.").BoolVar(&f.profiling)
	cmd.Flag("log.level", "One of debug, info, warn, error.").Default("info").SetValue(f.log.Level)
	cmd.Flag("log.format", "One of logfmt, json.").Default("logfmt").SetValue(f.log.Format)
	return f
}

func (f *serverFlags) logger(to io.Writer) *slog.Logger {
	f.log.Writer = to
	return promslog.New(&f.log)
}

func (f *serverFlags) listen() ([]net.Listener, error) {
	if err := toolkit.Validate(f.webConfig); err != nil {
		return nil, fmt.Errorf("--web.config.file: %w", err)
	}
	return web.Listen(f.addresses)
}

// serve runs c, its server and anything alongside, until ctx ends or the server fails.
func (f *serverFlags) serve(ctx context.Context, listeners []net.Listener, c *collector.Collector, reload func() error, logger *slog.Logger, alongside ...func(context.Context)) error {
	ctx, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	var runErr error
	running.Go(func() { runErr = c.Run(ctx) })
	for _, run := range alongside {
		running.Go(func() { run(ctx) })
	}
	routes := web.Routes{Metrics: c.MetricsHandler(), Probe: c.ProbeHandler(), Status: c.StatusHandler(), Reload: reload, Profiling: f.profiling}
	err := web.Serve(ctx, listeners, routes.Handler(), f.webConfig, logger)
	stop()
	running.Wait()
	logger.Info("Stopped")
	return errors.Join(err, runErr)
}

func runCommand(cmd *kingpin.CmdClause) action {
	configuration := declareConfigFlags(cmd)
	server := declareServerFlags(cmd, ":10464")
	lifecycle := cmd.Flag("web.enable-lifecycle", "Reload the configuration on POST /-/reload.").Bool()
	var opts collector.Options
	cmd.Flag("state.file", "Where to keep the monitors' states across restarts.").PlaceHolder("FILE").StringVar(&opts.StateFile)
	cmd.Flag("probe.allow", "Let /probe fetch the URLs that this matches in full. Repeatable.").PlaceHolder("REGEX").StringsVar(&opts.ProbeAllow)
	cmd.Flag("probe.max-targets", "How many pairs of module and URL /probe remembers.").Default(strconv.Itoa(probe.DefaultMaxTargets)).IntVar(&opts.ProbeMaxTargets)
	cmd.Flag("probe.expiry", "How long /probe remembers a pair after its last probe.").Default(probe.DefaultExpiry.String()).DurationVar(&opts.ProbeExpiry)
	keepRunning := cmd.Flag("keep-running", "Start even if the configuration is bad, and serve with no targets until it is mended.").Bool()
	memoryLimit := cmd.Flag("memory.limit", "The memory to stay within, such as 64MiB, or 0 for no limit. The default is the cgroup's.").PlaceHolder("SIZE").String()

	return func(ctx context.Context, _, stderr io.Writer) error {
		if opts.ProbeMaxTargets < 1 || opts.ProbeExpiry <= 0 {
			return errors.New("--probe.max-targets and --probe.expiry must be above zero")
		}
		input, err := configuration.input()
		if err != nil {
			return err
		}
		hangups := make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP)
		defer signal.Stop(hangups)

		logger, processors := server.logger(stderr), procs.Start()
		if opts.MemoryLimit, err = findMemoryLimit(*memoryLimit, logger); err != nil {
			return err
		}
		defer memory.OwnProcess(opts.MemoryLimit)()
		file, cfg, loadErr := reload.Open(input, logger)
		if loadErr != nil && !*keepRunning {
			return loadErr
		}
		listeners, err := server.listen()
		if err != nil {
			return err
		}
		defer web.Close(listeners)
		loaded := cmp.Or(cfg, new(config.Config))
		logger.Info("Starting sidecar", "version", version.Version, "targets", len(loaded.Targets), "modules", len(loaded.Modules), "memory_limit", opts.MemoryLimit)
		processors.Expect(loaded.PollsPerSecond())
		opts.Logger = logger
		c, err := collector.New(cfg, opts)
		if err != nil {
			return err
		}
		if loadErr != nil {
			logger.Error("The configuration is bad; running with no targets until it is mended", "err", loadErr)
			_ = c.Reload(func() (*config.Config, error) { return nil, loadErr }) // so that the page and the metrics say so
		}
		var reloadNow func() error
		if *lifecycle {
			reloadNow = func() error { return file.Reload(c.Reload) }
		}
		return server.serve(ctx, listeners, c, reloadNow, logger, processors.Run, func(ctx context.Context) { file.Watch(ctx, hangups, c.Reload) })
	}
}

// findMemoryLimit returns the flag's limit, or else the cgroup's, or else 0.
func findMemoryLimit(flag string, logger *slog.Logger) (int64, error) {
	if flag != "" {
		size, ok := units.ParseSize(flag)
		if bytes := size.Float(); ok && (bytes == 0 || bytes >= memory.MinLimit && bytes < 1<<60) {
			return int64(bytes), nil
		}
		return 0, fmt.Errorf("--memory.limit is %q; write a size of at least %dMiB, such as 64MiB, or 0 for no limit", flag, memory.MinLimit>>20)
	}
	limit, err := memlimit.FromCgroup()
	if err != nil && !errors.Is(err, memlimit.ErrNoLimit) && !errors.Is(err, memlimit.ErrNoCgroup) && !errors.Is(err, memlimit.ErrCgroupsNotSupported) {
		logger.Warn("Cannot read the cgroup's memory limit; set --memory.limit", "err", err)
	}
	return int64(min(limit, 1<<60)), nil
}
