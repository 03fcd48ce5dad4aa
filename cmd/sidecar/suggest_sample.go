package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/format/jmx"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/paging"
	"github.com/sidecar/sidecar/internal/request/source"
)

// A sampler gets the replies that suggest, eval and explore work on. It asks for one URL only.
type sampler struct {
	from   suggest.Source
	target *config.Target // nil for a file
	source *source.Source
}

// sampler checks the flags. The caller must close it.
func (f sampleFlags) sampler() (s *sampler, err error) {
	s = &sampler{from: suggest.Source{Draft: draft.Draft{Format: *f.format}}}
	if s.target, err = f.target(&s.from); s.target != nil && *f.configFile == "" {
		s.target.Format = format.New(*f.format, format.Options{})
	}
	return s, err
}

func (s *sampler) close() {
	if s.source != nil {
		s.source.Close()
	}
}

func (s *sampler) remark(text string) {
	if text != "" {
		s.from.Remarks = []string{strings.ToUpper(text[:1]) + text[1:]}
	}
}

// first returns the first reply, as it came unless its format is set. It changes the request if that reply asks for it.
func (s *sampler) first(ctx context.Context) (draft.Poll, error) {
	if s.target == nil {
		return s.read(ctx)
	}
	p := s.connect(ctx)
	switch {
	// A configured target reads only the beans that it has rules for.
	case p.Err == nil && (jmx.IsAgent(p.Document.Bytes) || jmx.Detect(p.Document.Bytes) == jmx.Jolokia && (s.from.Request.Target != "" || refusal(p) != nil)):
		p = s.everyBean(ctx)
	case p.Err != nil && s.from.Request.Target == "" && strings.Contains(p.Err.Error(), "HTTP status 503"): // with which health checks say what is wrong
		s.from.Request.Unavailable, s.target.ValidStatusCodes = true, []int{http.StatusOK, http.StatusServiceUnavailable}
		p = s.connect(ctx)
	}
	if p.Err == nil {
		return p, nil
	}
	failure, hint := pollerr.From(p.Err, pollerr.Read, pollerr.Reading), ""
	if failure.Words != "" {
		hint = "\nthe service says: " + failure.Words
	}
	if s.from.Request.Target == "" {
		hint += map[pollerr.Reason]string{
			pollerr.TLS:    "\nfor a private CA, use --ca-file; for other settings, write a target and use --config.file",
			pollerr.Status: "\nfor a token or a POST, use --header or --body; for a login, write a target and use --config.file",
		}[failure.Reason]
	}
	return p, fmt.Errorf("%s: fetch failed (%s): %w%s", secret.RedactURL(s.target.URL), failure.Reason, failure, hint)
}

func (s *sampler) read(ctx context.Context) (draft.Poll, error) {
	file, err := openInput(ctx, s.from.File)
	if err != nil && strings.ContainsAny(s.from.File, ":?@") {
		return draft.Poll{}, fmt.Errorf("cannot open the file: %w; if it is a URL, begin it with http://", errors.Unwrap(err))
	} else if err != nil {
		return draft.Poll{}, err
	}
	defer file.Close()
	body, err := fetch.ReadAll(ctx, file, &fetch.Request{MaxSize: 32 << 20})
	if err == nil {
		s.remark(paging.Hint(body, false))
	}
	return s.keep(body, err), err
}

// connect polls with the target's settings as they are now.
func (s *sampler) connect(ctx context.Context) draft.Poll {
	s.close()
	s.target.Format = s.target.Format.Whole()
	if strings.Contains(s.target.URL.Path, "jolokia") && s.target.Headers["Origin"] == "" { // ActiveMQ's agent wants one
		s.target.Headers = maps.Collect(maps.All(s.target.Headers))
		s.target.Headers["Origin"] = promconfig.Secret(jmx.Origin(s.target.URL))
	}
	s.source = source.New(s.target)
	s.source.Observe(source.Observer{Remark: s.remark})
	if err := s.source.LogIn(ctx); err != nil {
		return draft.Poll{Err: err}
	}
	return s.keep(s.source.Fetch(ctx, nil))
}

func (s *sampler) keep(body *fetch.Body, err error) draft.Poll {
	defer body.Release()
	p := draft.Poll{Document: body.Document(), Err: err, At: time.Now()}
	p.Document.Bytes, p.Document.Parts = s.from.Request.Redact(bytes.Clone(p.Document.Bytes)), nil
	return p
}

// everyBean asks a Jolokia agent for all that it has. An agent writes a Java object by
// calling its getters, and one that it cannot call fails the whole reply, as in Tomcat.
// So this asks for few levels, and then for fewer. The fewest are too few for
// builtin/jvm, so then the JVM's own beans get a read of their own.
func (s *sampler) everyBean(ctx context.Context) (p draft.Poll) {
	const request = `{"type":"read","mbean":%q,"config":{"ignoreErrors":"true","includeRequest":"true","includeStackTrace":"false","maxDepth":"%d"}}`
	read := func(mbean string, depth int) string { return fmt.Sprintf(request, mbean, depth) }
	for _, reads := range []string{read("*:*", 4), read("*:*", 3), read("java.*:*", 4) + "," + read("*:*", 2)} {
		s.target.Method, s.target.Body = http.MethodPost, promconfig.Secret("["+reads+"]")
		if p = s.connect(ctx); p.Err != nil || refusal(p) == nil {
			return p
		}
	}
	return draft.Poll{Err: pollerr.From(refusal(p), pollerr.Status, pollerr.Parsing)}
}

func refusal(p draft.Poll) error {
	_, err := jmx.Beans(jmx.Jolokia, p.Document.Bytes)
	return err
}

// begin settles the format and the name by the first reply, which it returns as a document.
func (s *sampler) begin(p draft.Poll) (_ draft.Poll, err error) {
	if found := format.Detect(p.Document.Bytes); s.from.Format == "" && found != format.JSON && found != format.HTML {
		s.from.Format = found
	}
	if p = s.convert(p); p.Err == nil {
		s.from.Draft, p.Err = s.from.Start(p.Document.Bytes)
	}
	if p.Err != nil && s.from.Request.Unavailable {
		return p, fmt.Errorf("HTTP status 503 Service Unavailable, and %w", p.Err)
	}
	return p, p.Err
}

// next waits, and polls a URL again.
func (s *sampler) next(ctx context.Context, after time.Duration) draft.Poll {
	select {
	case <-ctx.Done():
		return draft.Poll{Err: ctx.Err()}
	case <-time.After(after):
		return s.convert(s.keep(s.source.Fetch(ctx, nil)))
	}
}

func (s *sampler) convert(p draft.Poll) draft.Poll {
	if p.Err == nil {
		var converted extract.Document
		converted, p.Err = format.New(s.from.Format, format.Options{}).Whole().Document(p.Document.Bytes)
		p.Document.Bytes = converted.Bytes
	}
	if p.Err == nil {
		_, p.Err = s.from.Tree(p.Document.Bytes)
	}
	return p
}

// open is first and begin.
func (s *sampler) open(ctx context.Context) (draft.Poll, error) {
	p, err := s.first(ctx)
	if err != nil {
		return p, err
	}
	return s.begin(p)
}
