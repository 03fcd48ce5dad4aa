package source

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A request is one of a target's requests, or its only one.
type request struct {
	*recipe.Request
	// fixed is what is known before a poll, with the target's URL and headers.
	fixed  *fetch.Request
	format *format.Converter
}

// asItIs describes a target's own request where nothing in it varies.
var asItIs = new(recipe.Request)

// prepare sets s.requests. A URL from outside, as Prometheus gives it, is taken as it is.
func (s *Source) prepare(m *config.Module, outside bool) {
	r, secrets := s.recipe, s.addSecrets
	add := func(own *recipe.Request, m *config.Module) {
		fixed := Request(m, s.home, m.Timeout)
		fixed.Secrets = secrets
		s.requests = append(s.requests, request{own, fixed, m.Format})
	}
	if s.body = m.Body; r == nothing {
		add(asItIs, m)
		return
	}
	if s.varyingURL = r.Varying.URL; outside {
		s.varyingURL = nil
	}
	if r.Requests == nil {
		add(&recipe.Request{Texts: recipe.Texts{Body: r.Varying.Body}, Pages: r.Pages, Each: r.Each, Require: r.Require, Format: r.Format}, m)
	}
	for i, own := range r.Requests {
		settings := *m
		settings.Method, settings.ValidStatusCodes, settings.Format = own.Method, own.ValidStatus, format.New(cmp.Or(own.Format, format.JSON), format.Options{})
		add(&r.Requests[i], &settings)
	}
}

// Request returns the request that m describes, for u, with nothing filled in.
func Request(m *config.Module, u *url.URL, timeout time.Duration) *fetch.Request {
	r := &fetch.Request{
		URL: u, Method: m.Method, Body: string(m.Body), ValidStatus: m.ValidStatusCodes,
		Charset: m.Charset, MaxSize: m.MaxBodySize, Timeout: timeout, SkipBody: m.Format.HeadersOnly(),
	}
	header, body := m.Format.Request(u)
	if body != "" && r.Body == "" {
		r.Method, r.Body = http.MethodPost, body
	}
	if header == nil {
		r.Header = fetch.SharedHeader(m.Headers, r.Body != "")
		return r
	}
	for name, value := range m.Headers {
		header[name] = string(value)
	}
	r.Header = fetch.NewHeader(header, r.Body != "")
	return r
}

// build returns r as it is sent with those values. At another origin it has only its own headers.
func (p *poll) build(r *request, values *template.Values) (*fetch.Request, *pollerr.Error) {
	if p.recipe == nothing {
		return r.fixed, nil
	}
	sent := r.fixed.Clone()
	sent.Header, sent.Step = sent.Header.Clone(), r.step()
	if err := fill(sent, recipe.Texts{URL: p.varyingURL, Headers: p.recipe.Varying.Headers}, values); err != nil {
		return nil, err
	}
	if r.Name != "" && p.varyingURL != nil {
		sent.URL = directory(sent.URL)
	}
	if err := fill(sent, recipe.Texts{URL: r.URL}, values); err != nil {
		return nil, err
	}
	if p.authenticate(sent, p.session); sent.Anonymous {
		header, _ := r.format.Request(sent.URL)
		sent.Header = fetch.NewHeader(header, false)
	}
	return sent, fill(sent, recipe.Texts{Body: r.Body, Headers: r.Headers}, values)
}

// step names r in messages.
func (r *request) step() string {
	if r.Name == "" {
		return ""
	}
	return fmt.Sprintf("request %q", r.Name)
}

// buildItem returns the request about one item of list's reply. What list was sent goes no further than its origin.
func (p *poll) buildItem(r *request, list *fetch.Request, item map[template.Ref]string) (*fetch.Request, *pollerr.Error) {
	sent, values := list.Clone(), p.values
	values.Item = item
	if err := fill(sent, recipe.Texts{URL: r.Each.URL}, &values); err != nil {
		return nil, err
	}
	switch {
	case !fetch.SameOrigin(list.URL, sent.URL):
		header, _ := r.format.Request(sent.URL)
		sent.Header, sent.Anonymous, sent.Middleware, sent.ExpiredStatus = fetch.NewHeader(header, false), true, nil, nil
	case sent.Body != "":
		sent.Header = sent.Header.Clone()
		sent.Header.Del("Content-Type")
	}
	sent.Method, sent.Body = http.MethodGet, ""
	return sent, nil
}

// fill writes the texts over request. Their URL may be relative to the one that it has.
func fill(request *fetch.Request, texts recipe.Texts, values *template.Values) *pollerr.Error {
	var first error
	filled := func(t template.Text) string {
		text, err := t.Fill(values)
		if first == nil {
			first = err
		}
		return text
	}
	if texts.URL != nil {
		home := request.URL
		if u, err := home.Parse(filled(texts.URL)); err == nil {
			if request.URL = u; u.User == nil && fetch.SameOrigin(home, u) {
				u.User = home.User
			}
		} else if first == nil {
			first = errors.New("the url cannot be parsed once it is filled in; look for a % before a ${")
		}
	}
	if texts.Body != nil {
		if request.Body = filled(texts.Body); request.Header["Content-Type"] == nil {
			request.Header.Set("Content-Type", "application/json")
		}
	}
	for name, text := range texts.Headers {
		request.Header.Set(name, filled(text))
	}
	if first != nil {
		return pollerr.From(first, pollerr.Connect, pollerr.Preparing)
	}
	return nil
}
