package source

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/each"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/login"
	"github.com/sidecar/sidecar/internal/request/paging"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A poll is one attempt at a document, within one session.
type poll struct {
	*Source
	session *login.Session // nil without a login
	values  template.Values
	budget  *fetch.Budget

	// Of all its replies so far:
	mu       sync.Mutex
	size     int
	guessed  bool
	warnings []extract.DocumentWarning
}

// read sends the target's requests, and returns what the rules are to read.
func (s *Source) read(ctx context.Context, now time.Time, session *login.Session, budget *fetch.Budget) (doc *fetch.Body, err *pollerr.Error) {
	p := &poll{Source: s, session: session, values: template.Values{Now: now}, budget: budget}
	if session != nil {
		p.values.Login = session.Values()
	}
	if r := s.recipe; r.Requests != nil || r.Pages != nil || r.Each != nil {
		p.budget = budget.Parts(s.requests[0].fixed.MaxSize)
	}
	if s.recipe.Requests == nil {
		doc, err = p.readOne(ctx, &s.requests[0])
	} else {
		doc, err = p.readAll(ctx)
	}
	if err == nil {
		doc.GuessedCharset, doc.Warnings = p.guessed, append(doc.Warnings, p.warnings...)
	}
	return doc, err
}

// readOne gets one request's document, with all of its pages, and then asks about its items.
func (p *poll) readOne(ctx context.Context, r *request) (*fetch.Body, *pollerr.Error) {
	sent, err := p.build(r, &p.values)
	if err != nil {
		return nil, err
	}
	var doc *fetch.Body
	if r.Pages == nil {
		doc, err = p.get(ctx, r, sent)
	} else {
		doc, err = p.readPages(ctx, r, sent)
	}
	if err != nil {
		return nil, err
	}
	if p.remark != nil {
		if hint := paging.Hint(doc, r.Pages != nil); hint != "" {
			p.remark(within(r.step(), hint))
		}
	}
	if r.Each == nil {
		return doc, nil
	}
	defer doc.Release()
	return each.Read(ctx, r.Each, doc, func(ctx context.Context, values map[template.Ref]string, step string) (*fetch.Body, *pollerr.Error) {
		item, err := p.buildItem(r, sent, values)
		if err != nil {
			return nil, err
		}
		item.Step = within(sent.Step, step)
		return p.get(ctx, r, item)
	}, p.budget)
}

func (p *poll) readPages(ctx context.Context, r *request, first *fetch.Request) (*fetch.Body, *pollerr.Error) {
	list := paging.List{URL: first.URL, Host: first.Header.Get("Host")}
	list.Get = func(ctx context.Context, next paging.Next, step string) (_ *fetch.Body, err *pollerr.Error) {
		page, values := first.Clone(), p.values
		if page.URL, values.Cursor = next.URL, next.Cursor; next.Cursor != nil {
			if page, err = p.build(r, &values); err != nil {
				return nil, err
			}
		}
		page.Step = within(first.Step, step)
		return p.get(ctx, r, page)
	}
	if r.Require != nil && r.Each == nil {
		list.Require = func(doc []byte) *pollerr.Error { return p.require(r.Require, doc) }
	}
	return paging.Read(ctx, r.Pages, list, p.budget)
}

func within(step, text string) string {
	if step == "" {
		return text
	}
	return step + ": " + text
}

// get makes one exchange, and returns its reply as JSON. It holds all the replies together to the size that one may have.
func (p *poll) get(ctx context.Context, r *request, sent *fetch.Request) (*fetch.Body, *pollerr.Error) {
	limit := r.fixed.MaxSize
	if sent.URL != p.home { // which has passed the allow list already
		sent.URL = new(*sent.URL)
		if err := p.client.Admit(sent); err != nil {
			return nil, err
		}
	}
	p.mu.Lock()
	sent.MaxSize = max(limit-p.size, 0)
	p.mu.Unlock()
	reply, err := p.exchange(ctx, sent, p.budget)
	if err = p.checkSession(r, sent, reply, err); err == nil {
		err = p.accept(ctx, r, reply)
	} else if err.Reason == pollerr.TooLarge && sent.MaxSize < limit {
		err = tooLargeTogether(limit)
	}
	if err != nil {
		reply.Release()
		return nil, err
	}
	return reply, nil
}

// accept converts a reply, and counts it among the poll's.
func (p *poll) accept(ctx context.Context, r *request, reply *fetch.Body) *pollerr.Error {
	size, limit := len(reply.Bytes()), r.fixed.MaxSize
	warnings, err := reply.Convert(ctx, r.format, reply.Status, false, limit)
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case err != nil:
		return err
	case p.size+size > limit:
		return tooLargeTogether(limit)
	}
	reply.Mask = p.mask
	p.size, p.guessed = p.size+size, p.guessed || reply.GuessedCharset
	for _, w := range warnings {
		if !slices.ContainsFunc(p.warnings, func(known extract.DocumentWarning) bool { return known.Reason == w.Reason }) {
			p.warnings = append(p.warnings, extract.DocumentWarning{Reason: w.Reason, Message: within(r.step(), w.Message)})
		}
	}
	return nil
}

func tooLargeTogether(limit int) *pollerr.Error {
	return pollerr.New(pollerr.TooLarge, pollerr.Reading, fmt.Sprintf("the replies together are larger than %d bytes; ask for less, or raise max_body_size", limit))
}

func (s *Source) exchange(ctx context.Context, r *fetch.Request, budget *fetch.Budget) (body *fetch.Body, _ *pollerr.Error) {
	var err error
	if r.URL.Scheme == "file" {
		body, err = fetch.ReadFile(ctx, r, budget)
	} else {
		body, err = s.client.Fetch(ctx, r, budget)
	}
	if err != nil {
		return nil, pollerr.From(err, pollerr.Read, pollerr.Reading)
	}
	return body, nil
}
