package source

import (
	"bytes"
	"context"
	"io"
	"strings"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

// Load reads what a poll of m would give from a file: its reply, or the document that probe --save wrote.
// With requests that is an object, in which a text may stand for a reply that is not JSON.
// The caller must Release the document. Any error is a *pollerr.Error.
func Load(ctx context.Context, m *config.Module, from io.Reader) (*fetch.Body, error) {
	s := At(m, m.URL, nil)
	defer s.Close()
	first := s.requests[0]
	if s.recipe.Requests == nil {
		return s.deliver(s.load(ctx, &first, first.format, from))
	}
	whole, failure := s.load(ctx, &first, nil, from)
	if failure != nil {
		return nil, failure
	}
	defer whole.Release()
	object, err := jsonscan.Parse(whole.Bytes())
	if err != nil {
		return nil, pollerr.From(err, pollerr.Parse, pollerr.Parsing)
	}
	members := map[string]jsonscan.Value{}
	for name, value := range object.Members() {
		members[string(name.Text())] = value
	}
	results := make([]result, len(s.requests))
	for i := range s.requests {
		r := &s.requests[i]
		doc, err := s.loadMember(ctx, r, members[r.Name])
		results[i] = s.check(r, doc, err)
	}
	return s.deliver(s.join(ctx, results, (*fetch.Budget)(nil).Parts(first.fixed.MaxSize)))
}

// loadMember reads the reply to r from its member of a saved document.
func (s *Source) loadMember(ctx context.Context, r *request, value jsonscan.Value) (*fetch.Body, *pollerr.Error) {
	converter := r.format
	switch {
	case value == nil:
		return nil, pollerr.New(pollerr.Parse, pollerr.Parsing, "the document has no member of that name; add its reply")
	case value.Kind() != jsonscan.String || r.Format == "" || r.Format == format.JSON:
		converter = nil
	}
	if words, failed := strings.CutPrefix(textOf(value), "\x00failed: "); failed {
		return nil, pollerr.New(pollerr.Status, pollerr.Reading, strings.TrimPrefix(words, r.step()+": "))
	} else if strings.HasPrefix(words, "\x00") {
		converter = nil
	} else if converter != nil {
		value = []byte(words)
	}
	return s.load(ctx, r, converter, io.MultiReader(strings.NewReader(format.UTF8Mark), bytes.NewReader(value)))
}

func textOf(v jsonscan.Value) string {
	if v.Kind() != jsonscan.String {
		return ""
	}
	return string(v.Text())
}

func (s *Source) load(ctx context.Context, r *request, c *format.Converter, from io.Reader) (*fetch.Body, *pollerr.Error) {
	doc, err := fetch.ReadAll(ctx, from, r.fixed)
	if err != nil {
		return nil, pollerr.From(err, pollerr.Read, pollerr.Reading)
	}
	if r.Each != nil && bytes.HasPrefix(doc.Bytes(), []byte("[")) { // the joined document, whatever the replies' format
		c = nil
	}
	var failure *pollerr.Error
	if doc.Warnings, failure = doc.Convert(ctx, c, 0, true, r.fixed.MaxSize); failure != nil {
		doc.Release()
		return nil, failure
	}
	return doc, nil
}
