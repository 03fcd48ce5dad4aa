package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
)

func checkCommand(cmd *kingpin.CmdClause) action {
	files := cmd.Arg("FILE", "The configuration files.").Strings()
	named := cmd.Flag("config.file", "The same as FILE, as the other commands name it.").PlaceHolder("FILE").Strings()

	return func(_ context.Context, stdout, stderr io.Writer) error {
		all := append(*named, *files...)
		if len(all) == 0 {
			return errors.New("name the file to check, as in sidecar check sidecar.yml")
		}
		var failed error
		for _, file := range all {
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
