package login

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A Session is what one login gave.
type Session struct {
	Jar   *Jar
	Began time.Time

	values map[template.Ref]string // of the last step so far
	taken  []string                // from the replies of all steps

	// These are the Manager's.
	files          [sha256.Size]byte
	worked, denied bool
}

// Values returns what each ${login...} stands for. A cookie is as the target last set it.
func (s *Session) Values() map[template.Ref]string {
	values := maps.Clone(s.values)
	for ref, first := range values {
		if ref.Kind == template.LoginCookie {
			values[ref] = cmp.Or(s.Jar.value(ref.Arg), first)
		}
	}
	return values
}

// AddSecrets adds the session's tokens and cookies.
func (s *Session) AddSecrets(list *secret.List) {
	list.Known = append(list.Known, s.taken...)
	s.Jar.addSecrets(list)
}

// A Send makes one step's request within the session so far. The reply needs a body only if that is wanted.
type Send func(ctx context.Context, step *recipe.Login, name string, s *Session, wantsBody bool) (*fetch.Body, *pollerr.Error)

// Open takes the steps of r's login in order, for the target at home.
func Open(ctx context.Context, r *recipe.Recipe, home *url.URL, send Send) (*Session, *pollerr.Error) {
	s := &Session{Jar: &Jar{home: home}}
	for i := range r.Login {
		name, wanted := "login", r.Refs(template.LoginKinds...)
		if len(r.Login) > 1 {
			name = fmt.Sprint("login step ", i+1)
		}
		if i+1 < len(r.Login) {
			wanted = r.Login[i+1].Refs(template.LoginKinds...)
		}
		reply, err := send(ctx, &r.Login[i], name, s, slices.ContainsFunc(wanted, func(ref template.Ref) bool { return ref.Kind == template.LoginBody }))
		if err == nil {
			err = s.take(reply, wanted)
			reply.Release()
		}
		if err != nil {
			return nil, err.At(name)
		}
	}
	s.Began = time.Now()
	return s, nil
}

// take fails if the reply lacks a wanted value, which is how some services refuse a password.
func (s *Session) take(reply *fetch.Body, wanted []template.Ref) *pollerr.Error {
	s.values = map[template.Ref]string{}
	for _, ref := range wanted {
		value, err := s.valueOf(ref, reply)
		if err == nil && value == "" {
			err = errors.New("it is missing or empty")
		}
		if err != nil {
			return pollerr.New(pollerr.Status, pollerr.Parsing, fmt.Sprintf("the reply gives no %s: %v; check that, and the user and password", ref, err))
		}
		s.values[ref], s.taken = value, append(s.taken, value)
	}
	return nil
}

func (s *Session) valueOf(ref template.Ref, reply *fetch.Body) (string, error) {
	switch {
	case ref.Kind == template.LoginHeader:
		return reply.Header.Get(ref.Arg), nil
	case ref.Kind == template.LoginCookie:
		return s.Jar.value(ref.Arg), nil
	case ref.Arg == "":
		return template.Chomp(string(reply.Bytes())), nil
	}
	return recipe.Path(ref.Arg).Compile().Text(reply.Bytes())
}
