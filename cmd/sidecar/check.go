package main

import (
	"context"
	"fmt"
	"io"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
)

func checkCommand(cmd *kingpin.CmdClause) action {
	files := cmd.Arg("FILE", "The configuration files.").Required().Strings()

	return func(_ context.Context, stdout, stderr io.Writer) error {
		var failed error
		for _, file := range *files {
			cfg, err := config.Load(file)
			if err != nil {
				fmt.Fprintln(stderr, err)
				failed = errReported
				continue
			}
			printWarnings(stderr, cfg)
			fmt.Fprintf(stdout, "%s: ok (targets: %d, modules: %d)\n", file, len(cfg.Targets), len(cfg.Modules))
		}
		return failed
	}
}

func printWarnings(to io.Writer, cfg *config.Config) {
	for _, w := range cfg.Warnings {
		fmt.Fprintf(to, "%s:%d: warning: %s\n", w.File, w.Line, w.Message)
	}
}
