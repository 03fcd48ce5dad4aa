package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/watch"
)

func probeCommand(cmd *kingpin.CmdClause) action {
	configFile := configFlag(cmd)
	name := cmd.Flag("target", "The target or module to use. By default, every target.").PlaceHolder("NAME").String()
	input := cmd.Flag("input", "Read the document from this file, or - for standard input.").PlaceHolder("FILE").String()
	strict := cmd.Flag("strict", "Fail also if any metric or monitor has a problem.").Bool()

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		cfg, err := config.Load(*configFile)
		if err != nil {
			return err
		}
		targets := cfg.Targets
		if *name != "" || *input != "" || len(targets) == 0 {
			only, err := findTarget(cfg, *name)
			if err != nil {
				return err
			}
			targets = []*config.Target{only}
		}
		var failed error
		var snapshots []*watch.Snapshot
		for _, settings := range targets {
			t, hints, err := pollOnce(ctx, settings, *input)
			if err != nil {
				return err
			}
			status := t.Inspect(nil)
			printProblems(stderr, cmp.Or(settings.Name, *name, "module"), status)
			for _, hint := range hints {
				fmt.Fprintf(stderr, "%s: hint: %s\n", cmp.Or(settings.Name, *name, "module"), hint)
			}
			if !status.Up() || *strict && len(status.Problems) > 0 {
				failed = errReported
			}
			snapshots = append(snapshots, t.Snapshot())
		}
		return errors.Join(expo.WriteText(stdout, func(s expo.Sink) { watch.NewLayout(snapshots).Export(s, snapshots) }), failed)
	}
}

// pollOnce returns an error only if there was nothing to poll.
func pollOnce(ctx context.Context, settings *config.Target, input string) (t *watch.Target, hints []string, err error) {
	start := time.Now()
	request := source.Request(&settings.Module, settings.URL, cmp.Or(settings.Timeout, 10*time.Second))
	var body *fetch.Body
	var failure error
	switch {
	case input != "":
		file, err := openInput(ctx, input)
		if err != nil {
			return nil, nil, err
		}
		defer file.Close()
		body, failure = fetch.ReadAll(ctx, file, request)
	case settings.URL == nil:
		return nil, nil, errors.New("a module has no url to poll; give it a document with --input")
	default:
		client := fetch.NewClient(settings.HTTPClient, request.Timeout, nil)
		defer client.Close()
		body, failure = client.Fetch(ctx, request, nil)
	}
	defer body.Release()
	t = watch.New(settings.Name, &settings.Module, watch.Hooks{})
	t.Observe(body.Bytes(), failure, start, time.Now())
	if status := t.Inspect(nil); status.Up() {
		hints = beanHints(ctx, settings, body.Bytes(), input == "")
	}
	return t, hints, nil
}

func printProblems(to io.Writer, subject string, status watch.Status) {
	if f := status.Failure; f != nil {
		fmt.Fprintf(to, "%s: poll failed (%s): %v\n", subject, f.Reason, f)
	}
	for _, p := range status.Problems {
		more := ""
		if p.Count > 1 {
			more = fmt.Sprintf(" (and %d more)", p.Count-1)
		}
		fmt.Fprintf(to, "%s: %s: %s: %s%s\n", subject, p.Name, p.Reason, p.Message, more)
	}
}
