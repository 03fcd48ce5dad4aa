package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/paging"
	"github.com/sidecar/sidecar/internal/request/source"
)

// A probeReader gets the documents that probe applies the rules to.
type probeReader struct {
	input, save string
	trace       io.Writer // nil unless verbose
}

// A reading is a document, or the failure to get it.
type reading struct {
	body        *fetch.Body
	reply       []byte // as the agent sent it, for rules with mbean
	failure     error
	start       time.Time
	words       string // what the document gives as the cause, should the rules find that it is a refusal
	failedItems []*pollerr.Error
	hints       []string
}

// read returns an error only if there was nothing to poll, or the document could not be saved.
func (p probeReader) read(ctx context.Context, subject string, t *config.Target) (r reading, err error) {
	settings := *t
	settings.Timeout = cmp.Or(t.Timeout, fetch.DefaultTimeout)
	settings.URL = cmp.Or(t.URL, new(url.URL))
	if p.save != "" || t.Format.Beans() != nil {
		settings.Format = t.Format.Whole()
	}
	switch {
	case p.input != "":
		r, err = p.readInput(ctx, &settings)
	case t.URL == nil:
		err = errors.New("a module has no url to poll; give it a document with --input")
	default:
		r = p.poll(ctx, subject, &settings)
	}
	if r.body == nil {
		return r, err
	}
	r.words, r.failedItems = excerpt.Cause(r.body.Bytes(), r.body.Mask), r.body.FailedItems
	if p.save != "" {
		if err = save(p.save, r.body.Bytes(), t); err != nil {
			r.body.Release()
			return r, err
		}
	}
	if t.Format.Beans() != nil || t.NDJSON && p.save != "" { // the rules read another document than people do
		r.reply = bytes.Clone(r.body.Bytes())
		if _, failure := r.body.Convert(ctx, t.Format, 0, true, t.MaxBodySize); failure != nil {
			r.failure = failure
		}
	}
	return r, nil
}

func (p probeReader) readInput(ctx context.Context, t *config.Target) (r reading, err error) {
	file, err := openInput(ctx, p.input)
	if err != nil {
		return r, err
	}
	defer file.Close()
	r.body, r.failure = source.Load(ctx, &t.Module, file)
	// A document that was joined still has its first page's pointer to the second.
	if r.start = time.Now(); r.failure == nil && (t.Recipe == nil || t.Recipe.Pages == nil) {
		if hint := paging.Hint(r.body, false); hint != "" {
			r.hints = []string{hint}
		}
	}
	return r, nil
}

func (p probeReader) poll(ctx context.Context, subject string, t *config.Target) (r reading) {
	src := source.New(t)
	defer src.Close()
	var mu sync.Mutex
	observer := source.Observer{Remark: func(text string) {
		mu.Lock()
		defer mu.Unlock()
		r.hints = append(r.hints, text)
		slices.Sort(r.hints)
	}}
	if p.trace != nil {
		observer.Exchange = func(x fetch.Exchange) {
			mu.Lock()
			defer mu.Unlock()
			fmt.Fprintf(p.trace, "%s: %s\n", subject, x)
		}
	}
	src.Observe(observer)
	r.failure = src.LogIn(ctx)
	if r.start = time.Now(); r.failure == nil {
		r.body, r.failure = src.Fetch(ctx, nil)
	}
	return r
}

// save writes a JSON document on one line, as replay wants it. Only its owner may read it, since it may hold secrets.
func save(name string, doc []byte, t *config.Target) error {
	var out []byte
	if t.Charset != "" && t.Charset != "utf-8" { // or --input would convert it a second time
		out = []byte("\uFEFF")
	}
	if _, err := jsonscan.Parse(doc); err != nil || t.NDJSON {
		out = append(out, doc...)
	} else {
		for line := range bytes.FieldsFuncSeq(doc, func(r rune) bool { return r == '\n' || r == '\r' }) {
			out = append(out, bytes.Trim(line, " \t")...)
		}
		out = append(out, '\n')
	}
	if err := os.WriteFile(name, out, 0o600); err != nil {
		return fmt.Errorf("cannot save the document: %w", err)
	}
	return nil
}

// report prints what only a fetch knows: the service's own words, and the items that failed.
func (r reading) report(to io.Writer, subject string, failure *pollerr.Error) {
	says := func(words string) {
		if words != "" && (failure == nil || !strings.Contains(failure.Message, words)) {
			fmt.Fprintf(to, "%s: the service says: %s\n", subject, words)
		}
	}
	if r.failure != nil {
		says(pollerr.From(r.failure, pollerr.Read, pollerr.Reading).Words)
	} else if failure != nil && failure.Reason == pollerr.Status {
		says(r.words)
	}
	for _, failure := range r.failedItems {
		fmt.Fprintf(to, "%s: no reply (%s): %s\n", subject, failure.Reason, failure.Message)
		says(failure.Words)
	}
	for _, hint := range r.hints {
		fmt.Fprintf(to, "%s: hint: %s\n", subject, hint)
	}
}
