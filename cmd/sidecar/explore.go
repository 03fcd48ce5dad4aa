package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/internal/authoring/explore"
	"github.com/sidecar/sidecar/internal/message/secret"
)

func exploreCommand(cmd *kingpin.CmdClause) action {
	address := cmd.Flag("web.listen-address", "A loopback address for the page. Port 0 is any that is free.").Default("127.0.0.1:0").String()
	interval := cmd.Flag("interval", "The time between polls of a URL.").Default("1s").Duration()
	name := cmd.Flag("name", "The target's name, which also begins each metric's. By default, from the host or the file.").PlaceHolder("NAME").String()
	flags := newSampleFlags(cmd)

	return func(ctx context.Context, stdout, _ io.Writer) error {
		if !explore.IsLoopback(*address) {
			return errors.New("explore listens on loopback only, since the page has no login; from elsewhere, use ssh -L or kubectl port-forward")
		} else if *interval < 100*time.Millisecond {
			return errors.New("--interval must be at least 100ms")
		}
		s, err := flags.sampler()
		if err != nil {
			return err
		}
		defer s.close()
		s.from.Name = strings.ToValidUTF8(*name, "")
		first, err := s.open(ctx)
		if err != nil {
			return err
		}
		listener, err := net.Listen("tcp", *address)
		if err != nil {
			return err
		}
		title := s.from.File
		if s.target != nil {
			title, s.from.Interval = secret.RedactURL(s.target.URL), *interval
		}
		session := explore.NewSession(title, s.from, first)
		server := &http.Server{Handler: session.Handler(), ReadHeaderTimeout: 10 * time.Second}
		defer server.Close()
		ctx, stop := context.WithCancelCause(ctx)
		go func() { stop(server.Serve(listener)) }()
		fmt.Fprintf(stdout, "Open http://%s/ in a browser. Ctrl-C ends it.\n", listener.Addr())
		for last := first; s.target != nil && ctx.Err() == nil; session.Add(last) {
			last = s.next(ctx, *interval-time.Since(last.At))
		}
		if <-ctx.Done(); errors.As(context.Cause(ctx), new(*net.OpError)) {
			return context.Cause(ctx)
		}
		return nil
	}
}
