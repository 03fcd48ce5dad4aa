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
	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/suggest"
	"github.com/sidecar/sidecar/internal/format/jmx"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/paging"
	"github.com/sidecar/sidecar/internal/request/source"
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

// remark keeps what is said of the first document.
func (s *sampler) remark(text string) {
	if text != "" && s.docs == nil {
		s.from.Remarks = []string{strings.ToUpper(text[:1]) + text[1:]}
	}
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
		s.remark(paging.Hint(body, false))
		s.keep(body)
	}
	return err
}

// poll needs only its first poll to succeed.
func (s *sampler) poll(ctx context.Context, t *config.Target, polls int, interval time.Duration) error {
	var src *source.Source
	again := func() (*fetch.Body, error) {
		if src != nil {
			src.Close()
		}
		src = source.New(t)
		src.Observe(source.Observer{Remark: s.remark})
		if err := src.LogIn(ctx); err != nil {
			return nil, err
		}
		return src.Fetch(ctx, nil)
	}
	body, err := again()
	defer func() { src.Close() }()
	switch {
	// A configured target reads only the beans that it has rules for.
	case err == nil && (jmx.IsAgent(body.Bytes()) || s.from.Target != "" && jmx.Detect(body.Bytes()) == jmx.Jolokia):
		body.Release()
		body, err = everyBean(t, again)
	case err != nil && s.from.Target == "" && strings.Contains(err.Error(), "HTTP status 503"): // with which health checks say what is wrong
		s.from.Unavailable, t.ValidStatusCodes = true, []int{http.StatusOK, http.StatusServiceUnavailable}
		body, err = again()
	}
	if err != nil {
		failure := pollerr.From(err, pollerr.Read, pollerr.Reading)
		return fmt.Errorf("%s: fetch failed (%s): %w%s", secret.RedactURL(t.URL), failure.Reason, failure, s.hint(failure))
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

// everyBean makes t ask a Jolokia agent for all that it has. An agent writes a Java
// object by calling its getters, and one that it cannot call fails the whole reply,
// as in Tomcat. So this asks for few levels, and then for fewer. The fewest are too
// few for builtin/jvm, so then the JVM's own beans get a read of their own.
func everyBean(t *config.Target, poll func() (*fetch.Body, error)) (body *fetch.Body, err error) {
	const format = `{"type":"read","mbean":%q,"config":{"ignoreErrors":"true","includeRequest":"true","includeStackTrace":"false","maxDepth":"%d"}}`
	read := func(mbean string, depth int) string { return fmt.Sprintf(format, mbean, depth) }
	for _, reads := range []string{read("*:*", 4), read("*:*", 3), read("java.*:*", 4) + "," + read("*:*", 2)} {
		t.Method, t.Body = http.MethodPost, promconfig.Secret("["+reads+"]")
		if body, err = poll(); err != nil {
			return nil, err
		}
		if _, err = jmx.Beans(jmx.Jolokia, body.Bytes()); err == nil {
			return body, nil
		}
		body.Release()
	}
	return nil, pollerr.From(err, pollerr.Status, pollerr.Parsing)
}

func (s *sampler) hint(failure *pollerr.Error) (text string) {
	if failure.Words != "" {
		text = "\nthe service says: " + failure.Words
	}
	switch {
	case s.from.Target != "":
	case failure.Reason == pollerr.TLS:
		text += "\nfor a private CA, use --ca-file; for other settings, write a target and use --config.file"
	case failure.Reason == pollerr.Status:
		text += "\nfor a token or a POST, use --header or --body; for a login, write a target and use --config.file"
	}
	return text
}
