package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/collector"
	"github.com/sidecar/sidecar/internal/authoring/demo"
	"github.com/sidecar/sidecar/internal/server/web"
)

func demoCommand(cmd *kingpin.CmdClause) action {
	server := declareServerFlags(cmd, "127.0.0.1:10464")
	only := cmd.Flag("service.only", "Serve only the JSON service, for another sidecar to watch.").Bool()
	cycle := cmd.Flag("service.cycle", "How long the service's script takes.").Default(demo.Cycle.String()).Duration()

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		if *cycle < time.Second {
			return errors.New("--service.cycle must be at least 1s")
		}
		logger := server.logger(stderr)
		listeners, err := server.listen()
		if err != nil {
			return err
		}
		defer web.Close(listeners)
		if *only {
			fmt.Fprintf(stdout, "The demo service is at http://%s/status\n", listeners[0].Addr())
			return web.Serve(ctx, listeners, demo.Service(*cycle), server.webConfig, logger)
		}

		service, err := web.Listen([]string{"127.0.0.1:0"})
		if err != nil {
			return err
		}
		defer web.Close(service)
		cfg, err := demo.Config("http://" + service[0].Addr().String())
		if err != nil {
			return err
		}
		c, err := collector.New(cfg, collector.Options{Logger: logger})
		if err != nil {
			return err
		}
		fmt.Fprintf(stdout, "Open http://%s/ to watch the monitors. Ctrl-C stops.\n", listeners[0].Addr())
		fmt.Fprintf(stdout, "  metrics:  http://%s/metrics\n  document: http://%s/status\n", listeners[0].Addr(), service[0].Addr())
		return server.serve(ctx, listeners, c, nil, logger, func(ctx context.Context) {
			if err := web.Serve(ctx, service, demo.Service(*cycle), "", slog.New(slog.DiscardHandler)); err != nil {
				logger.Error("The demo service failed", "err", err)
			}
		})
	}
}
