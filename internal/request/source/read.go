package source

import (
	"context"
	"fmt"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/each"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/login"
	"github.com/sidecar/sidecar/internal/request/paging"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A reading is one attempt at a document, within one session.
type reading struct {
	*script
	values template.Values
	own    *fetch.Request // the target's, filled in
	parts  *fetch.Budget
	// Of all its replies so far:
	size    atomic.Int64
	guessed atomic.Bool
}

// read gets the target's own document, with all of its pages, and then asks about its items.
func (s *script) read(ctx context.Context, now time.Time, session *login.Session, budget *fetch.Budget) (doc *fetch.Body, err *pollerr.Error) {
	r := &reading{script: s, values: template.Values{Now: now, Login: session.Values}, parts: budget.Parts(s.base.MaxSize)}
	if r.own, err = r.ownRequest(session.Jar); err != nil {
		return nil, err
	}
	if s.Pages != nil {
		doc, err = paging.Read(ctx, s.Pages, r.own.URL, r.page, r.parts)
	} else {
		doc, err = r.get(ctx, r.own.Clone(), s.Varying.URL != nil)
	}
	if err != nil {
		return nil, err
	}
	if s.remark != nil {
		if hint := paging.Hint(doc, s.Pages != nil); hint != "" {
			s.remark(hint)
		}
	}
	if s.Each != nil {
		list := doc
		defer list.Release()
		if doc, err = each.Read(ctx, s.Each, list.Bytes(), r.item, r.parts); err != nil {
			return nil, err
		}
	}
	doc.GuessedCharset = r.guessed.Load()
	return doc, nil
}

func (r *reading) page(ctx context.Context, u *url.URL, step string) (*fetch.Body, *pollerr.Error) {
	request := r.own.Clone()
	request.URL, request.Step = u, step
	return r.get(ctx, request, true)
}

func (r *reading) item(ctx context.Context, values map[template.Ref]string, step string) (*fetch.Body, *pollerr.Error) {
	request, err := r.itemRequest(values)
	if err != nil {
		return nil, err
	}
	request.Step = step
	return r.get(ctx, request, true)
}

// get holds all the replies together to the size that one may have. A URL that
// was derived here has not been before the allow list yet.
func (r *reading) get(ctx context.Context, request *fetch.Request, derived bool) (*fetch.Body, *pollerr.Error) {
	if derived {
		if err := r.client.Admit(request); err != nil {
			return nil, err
		}
	}
	limit, before := r.base.MaxSize, int(r.size.Load())
	request.MaxSize = max(limit-before, 0)
	body, err := r.send(ctx, request, r.parts)
	if err == nil && r.size.Add(int64(len(body.Bytes()))) <= int64(limit) {
		if body.GuessedCharset {
			r.guessed.Store(true)
		}
		return body, nil
	}
	if body.Release(); err == nil || err.Reason == pollerr.TooLarge && before > 0 {
		err = pollerr.From(fmt.Errorf("the replies together are larger than %d bytes; ask for less, or raise max_body_size", limit), pollerr.TooLarge, pollerr.Reading)
	}
	return nil, err
}
