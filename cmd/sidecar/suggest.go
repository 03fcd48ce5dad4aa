package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/suggest"
)

func suggestCommand(cmd *kingpin.CmdClause) action {
	name := cmd.Flag("name", "The target's name, which also begins each metric's. By default, from the host or the file.").PlaceHolder("NAME").String()
	polls := cmd.Flag("polls", "How many times to poll a URL, to see which numbers fall.").Default("3").Uint8()
	interval := cmd.Flag("interval", "The time between those polls.").Default("1s").Duration()
	flags := newSampleFlags(cmd)

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		s := &sampler{from: suggest.Source{Name: strings.ToValidUTF8(*name, "")}}
		target, err := flags.target(&s.from)
		switch {
		case err != nil:
		case target == nil:
			err = s.read(ctx)
		default:
			err = s.poll(ctx, target, int(*polls), *interval)
		}
		if err != nil {
			return err
		}
		text, err := suggest.Configuration(s.from, s.docs...)
		if err != nil && s.from.Unavailable {
			return fmt.Errorf("HTTP status 503 Service Unavailable, and %w", err)
		} else if err != nil {
			return err
		}
		for _, remark := range s.from.Remarks {
			fmt.Fprintln(stderr, remark)
		}
		_, err = io.WriteString(stdout, text)
		return err
	}
}

// A sampler gathers the documents to suggest from, with what is known of their origin.
type sampler struct {
	from suggest.Source
	docs [][]byte
}

func (s *sampler) keep(body *fetch.Body) {
	s.docs = append(s.docs, bytes.Clone(body.Bytes()))
	body.Release()
}

func (s *sampler) read(ctx context.Context) error {
	file, err := openInput(ctx, s.from.File)
	if err != nil && strings.ContainsAny(s.from.File, ":?@") {
		return fmt.Errorf("cannot open the file: %w; if it is a URL, begin it with http://", errors.Unwrap(err))
	} else if err != nil {
		return err
	}
	defer file.Close()
	body, err := fetch.ReadAll(ctx, file, &fetch.Request{MaxSize: 32 << 20})
	if err == nil {
		s.keep(body)
	}
	return err
}

// poll needs only its first poll to succeed.
func (s *sampler) poll(ctx context.Context, t *config.Target, polls int, interval time.Duration) error {
	src := source.New(t)
	defer func() { src.Close() }()
	body, err := src.Fetch(ctx, nil)
	// With a 503, health checks say what is wrong.
	if err != nil && s.from.Target == "" && strings.Contains(err.Error(), "HTTP status 503") {
		s.from.Unavailable, t.ValidStatusCodes = true, []int{http.StatusOK, http.StatusServiceUnavailable}
		src.Close()
		src = source.New(t)
		body, err = src.Fetch(ctx, nil)
	}
	if err != nil {
		failure := fetch.AsError(err, fetch.Read, fetch.Reading)
		return fmt.Errorf("%s: fetch failed (%s): %w%s", fetch.Redact(t.URL), failure.Reason, failure, s.hint(failure.Reason))
	}
	s.keep(body)
	for range polls - 1 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(interval):
		}
		if body, err = src.Fetch(ctx, nil); err != nil {
			s.from.Remarks = append(s.from.Remarks, fmt.Sprintf("Poll %d failed, so fewer were compared: %v", len(s.docs)+1, err))
			break
		}
		s.keep(body)
	}
	return nil
}

func (s *sampler) hint(reason fetch.Reason) string {
	switch {
	case s.from.Target != "":
	case reason == fetch.TLS:
		return "\nfor a private CA, use --ca-file; for other settings, write a target and use --config.file"
	case reason == fetch.Status:
		return "\nfor a token or a POST, use --header or --body; for a login, write a target and use --config.file"
	}
	return ""
}
