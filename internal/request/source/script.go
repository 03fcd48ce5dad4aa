package source

import (
	"context"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/login"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A script carries out a Recipe at each poll.
type script struct {
	recipe.Recipe
	client *fetch.Client
	base   *fetch.Request // the target's own, with nothing filled in
	life   context.Context
	end    context.CancelFunc
	remark func(string)

	keeper *login.Keeper
	// forbidden counts the items that the last poll was denied, which a new session would not mend.
	forbidden int
}

func newScript(r recipe.Recipe, client *fetch.Client, base *fetch.Request) *script {
	s := &script{Recipe: r, client: client, base: base}
	if s.life, s.end = context.WithCancel(context.Background()); r.Login != nil {
		s.keeper = login.NewKeeper(s.life, login.Method{
			Prepare: s.loginRequest, Send: s.send, Wanted: r.Refs(template.LoginBody, template.LoginHeader), RenewAfter: r.Login.RenewAfter,
		})
	}
	return s
}

func (s *script) send(ctx context.Context, r *fetch.Request, budget *fetch.Budget) (*fetch.Body, *pollerr.Error) {
	body, err := exchange(ctx, s.client, r, budget)
	if err != nil {
		return nil, pollerr.From(err, pollerr.Read, pollerr.Reading)
	}
	return body, nil
}

// poll reads the document, and once more if the session turns out to have expired.
func (s *script) poll(ctx context.Context, budget *fetch.Budget) (*fetch.Body, *pollerr.Error) {
	ctx, cancel := context.WithTimeout(ctx, s.base.Timeout)
	defer cancel()
	defer context.AfterFunc(s.life, cancel)()
	now := time.Now()
	if s.keeper == nil {
		return s.read(ctx, now, new(login.Session), budget)
	}
	session, err := s.keeper.Session(ctx)
	if err != nil {
		return nil, err
	}
	doc, err := s.read(ctx, now, session, budget)
	if s.expired(session, doc, err) {
		doc.Release()
		fresh, loginErr := s.keeper.Replace(ctx, session)
		if loginErr != nil {
			return nil, loginErr
		} else if fresh == session { // it never worked, so err is set
			return nil, err
		}
		session = fresh
		doc, err = s.read(ctx, now, session, budget)
	}
	if err == nil {
		s.keeper.Accepted(session)
		s.forbidden = denials(doc)
	}
	return doc, err
}

func (s *script) expired(session *login.Session, doc *fetch.Body, err *pollerr.Error) bool {
	if err != nil {
		return err.Denied()
	}
	s.keeper.Accepted(session)
	denied := denials(doc)
	return denied > s.forbidden || denied > 0 && time.Since(session.Began) > login.LongestWait
}

func denials(doc *fetch.Body) (n int) {
	for _, failure := range doc.FailedItems {
		if failure.Denied() {
			n++
		}
	}
	return n
}
