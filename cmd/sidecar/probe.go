package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target"
)

func probeCommand(cmd *kingpin.CmdClause) action {
	configuration := declareConfigFlags(cmd)
	name := cmd.Flag("target", "The target or module to use. By default, every target.").PlaceHolder("NAME").String()
	input := cmd.Flag("input", "Read the document from this file, or - for standard input.").PlaceHolder("FILE").String()
	strict := cmd.Flag("strict", "Fail also if any metric or monitor has a problem.").Bool()
	verbose := cmd.Flag("verbose", "Print each HTTP exchange.").Short('v').Bool()
	saveAs := cmd.Flag("save", "Write the document to this file: as JSON, with its requests, pages and items joined.").PlaceHolder("FILE").String()

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		cfg, err := configuration.load(*input == "")
		if err != nil {
			return err
		}
		printWarnings(stderr, cfg)
		*name = cmp.Or(*name, configuration.target())
		reader := probeReader{input: *input, save: *saveAs}
		if *verbose {
			reader.trace = stderr
		}
		targets := cfg.Targets
		if *name != "" || *input != "" || *saveAs != "" || len(targets) == 0 {
			only, err := findTarget(cfg, *name)
			if err != nil {
				return err
			}
			targets = []*config.Target{only}
		}
		var failed error
		var snapshots []*target.Snapshot
		for _, settings := range targets {
			subject := cmp.Or(settings.Name, *name, "module")
			r, err := reader.read(ctx, subject, settings)
			if err != nil {
				return err
			}
			t := target.New(settings.Name, &settings.Module, target.Hooks{})
			t.Observe(r.body.Document(), r.failure, r.start, time.Now())
			status := t.Inspect(nil)
			if status.Up() {
				r.hints = append(r.hints, beanHints(ctx, settings, r.reply, *input == "")...)
			}
			r.body.Release()
			printProblems(stderr, subject, status)
			r.report(stderr, subject, status.Failure)
			if !status.Up() || *strict && len(status.Problems)+len(r.failedItems) > 0 {
				failed = errReported
			}
			snapshots = append(snapshots, t.Snapshot())
		}
		return errors.Join(exposition.WriteText(stdout, func(s exposition.Sink) { target.NewLayout(snapshots).Export(s, snapshots) }), failed)
	}
}

func printProblems(to io.Writer, subject string, status target.Status) {
	if f := status.Failure; f != nil {
		fmt.Fprintf(to, "%s: poll failed (%s): %v\n", subject, f.Reason, f)
	}
	for _, p := range slices.Concat(status.Problems, status.Warnings) {
		fmt.Fprintf(to, "%s: %s\n", subject, p)
	}
	for _, name := range status.Empty {
		fmt.Fprintf(to, "%s: %s: gave nothing\n", subject, name)
	}
}
