package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/alarm"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/intake"
	"github.com/sidecar/sidecar/internal/watch"
)

func replayCommand(cmd *kingpin.CmdClause) action {
	configFile := configFlag(cmd)
	name := cmd.Flag("target", "The target or module to use, if there are several.").PlaceHolder("NAME").String()
	input := cmd.Arg("FILE", "The documents, one a line, or - for standard input.").Required().String()

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		cfg, err := config.Load(*configFile)
		if err != nil {
			return err
		}
		settings, err := findTarget(cfg, *name)
		if err != nil {
			return err
		}
		file, err := openInput(ctx, *input)
		if err != nil {
			return err
		}
		defer file.Close()
		return replay(ctx, settings, file, stdout, stderr)
	}
}

func replay(ctx context.Context, settings *config.Target, recording io.Reader, stdout, stderr io.Writer) error {
	var (
		poll     int
		writeErr error
		failing  bool
	)
	events := json.NewEncoder(stdout)
	events.SetEscapeHTML(false)
	t := watch.New(settings.Name, &settings.Module, watch.Hooks{
		Event: func(e alarm.Event) {
			line := e.JSON()
			line.Poll, line.Time = &poll, time.Time{}
			writeErr = errors.Join(writeErr, events.Encode(line))
		},
		Problem: func(p intake.Problem) {
			fmt.Fprintf(stderr, "poll %d: %s: %s: %s\n", poll, p.Name, p.Reason, p.Message)
		},
	})
	lines, err := fetch.NewLines(bufio.NewReader(recording), settings.Charset, settings.MaxBodySize)
	// The polls are one interval apart, which is what keep_firing_for sees.
	for now := time.Unix(0, 0); err == nil && writeErr == nil; poll, now = poll+1, now.Add(settings.Interval) {
		var line []byte
		if line, err = lines.Next(); err != nil {
			break
		}
		body, failure := fetch.ReadAll(ctx, bytes.NewReader(line), lines.Request)
		health := t.Observe(body.Bytes(), failure, now, now)
		body.Release()
		if !health.Up() && !failing {
			fmt.Fprintf(stderr, "poll %d failed: %s\n", poll, health.Failure.Message)
		}
		failing = !health.Up()
	}
	if errors.Is(err, io.EOF) {
		return writeErr
	}
	return errors.Join(err, writeErr)
}
