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
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/source"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/samples"
)

func replayCommand(cmd *kingpin.CmdClause) action {
	configFile := configFlag(cmd)
	name := cmd.Flag("target", "The target or module to use, if there are several.").PlaceHolder("NAME").String()
	start := cmd.Flag("start", "The time of the first poll, such as 2026-03-01T12:00:00Z, for age(). By default, now.").PlaceHolder("TIME").String()
	input := cmd.Arg("FILE", "The documents, one a line, as probe --save writes them; or - for standard input.").Required().String()

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		first := time.Now()
		if *start != "" && first.UnmarshalText([]byte(*start)) != nil {
			return fmt.Errorf("--start: %q is not a time such as 2026-03-01T12:00:00Z", *start)
		}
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
		return replay(ctx, settings, first, file, stdout, stderr)
	}
}

func replay(ctx context.Context, settings *config.Target, start time.Time, recording io.Reader, stdout, stderr io.Writer) error {
	var (
		poll     int
		writeErr error
		failing  bool
	)
	events := json.NewEncoder(stdout)
	events.SetEscapeHTML(false)
	t := target.New(settings.Name, &settings.Module, target.Hooks{
		Event: func(e alarm.Event) {
			line := e.JSON()
			line.Poll, line.Time = &poll, time.Time{}
			writeErr = errors.Join(writeErr, events.Encode(line))
		},
		Problem: func(p samples.Problem) {
			fmt.Fprintf(stderr, "poll %d: %s\n", poll, p)
		},
	})
	lines, err := fetch.NewLines(bufio.NewReader(recording), settings.Charset, settings.MaxBodySize)
	if err != nil {
		return err
	}
	saved := settings.Module
	saved.Charset = lines.Charset
	take := func(line []byte) {
		now := start.Add(time.Duration(poll) * settings.Interval)
		body, failure := source.Load(ctx, &saved, bytes.NewReader(line))
		defer body.Release()
		health := t.Observe(body.Document(), failure, now, now)
		if !health.Up() && !failing {
			fmt.Fprintf(stderr, "poll %d failed: %s\n", poll, health.Failure.Message)
		}
		if raw := (format.Reply{Body: line, Saved: true}); poll == 0 && troubled(t) && saved.Format.Converts(raw) && saved.Format.Beans() == nil && !saved.NDJSON {
			fmt.Fprintln(stderr, "hint: each line is one poll, so record a reply of several lines with probe --save")
		}
		poll, failing = poll+1, !health.Up()
	}
	for blanks := 0; err == nil && writeErr == nil; {
		var line []byte
		if line, err = lines.Next(); len(bytes.TrimSpace(line)) == 0 {
			blanks++ // each is a failed poll, unless only blank lines follow
			continue
		}
		for ; blanks > 0; blanks-- {
			take(nil)
		}
		take(line)
	}
	if errors.Is(err, io.EOF) {
		return writeErr
	}
	return errors.Join(err, writeErr)
}

func troubled(t *target.Target) bool {
	status := t.Inspect(nil)
	return !status.Up() || len(status.Problems)+len(status.Empty) > 0
}
