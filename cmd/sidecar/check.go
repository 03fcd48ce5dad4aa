package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
)

func checkCommand(cmd *kingpin.CmdClause) action {
	flags := declareConfigFlags(cmd)

	return func(_ context.Context, stdout, stderr io.Writer) error {
		in, err := flags.input()
		if err != nil {
			return err
		}
		cfg, err := flags.load(true)
		if in.Flags == nil && len(in.Paths) > 1 {
			return checkSeveral(in.Paths, cfg, err, stdout, stderr)
		} else if err != nil {
			return err
		}
		if in.Flags != nil {
			in.Paths = append(in.Paths, in.Flags.Name)
		}
		printWarnings(stderr, cfg)
		printOK(stdout, strings.Join(in.Paths, ", "), cfg)
		return nil
	}
}

// checkSeveral reports on paths that, as one configuration, gave together or togetherErr. They may
// as well be separate configurations, so it is only a warning if each is good but they do not fit together.
func checkSeveral(paths []string, together *config.Config, togetherErr error, stdout, stderr io.Writer) error {
	apart, eachIsGood := new(config.Config), true
	for _, path := range paths {
		cfg, err := config.Load(path)
		if eachIsGood = eachIsGood && err == nil; err == nil {
			apart.Warnings = append(apart.Warnings, cfg.Warnings...)
			printOK(stdout, path, cfg)
		}
	}
	if togetherErr == nil {
		printWarnings(stderr, together)
		printOK(stdout, "together", together)
		return nil
	}
	if conflicts, _ := errors.AsType[config.Problems](togetherErr); eachIsGood {
		for _, p := range conflicts {
			p.Message = "if these files are run together: " + p.Message
			apart.Warnings = append(apart.Warnings, p)
		}
		togetherErr = nil
	}
	printWarnings(stderr, apart)
	return togetherErr
}

func printOK(to io.Writer, name string, cfg *config.Config) {
	fmt.Fprintf(to, "%s: ok (targets: %d, modules: %d)\n", name, len(cfg.Targets), len(cfg.Modules))
}

func printWarnings(to io.Writer, cfg *config.Config) {
	for _, w := range cfg.Warnings {
		fmt.Fprintf(to, "%s:%d: warning: %s\n", w.File, w.Line, w.Message)
	}
}
