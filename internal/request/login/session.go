package login

import (
	"errors"
	"fmt"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A Session is what one login gave. Only a Keeper may change it.
type Session struct {
	Values map[template.Ref]string
	Jar    *fetch.Jar
	Began  time.Time

	worked, denied bool
}

// open fails if the reply lacks a wanted value, which is how some services refuse a password.
func open(reply *fetch.Body, jar *fetch.Jar, wanted []template.Ref) (*Session, *pollerr.Error) {
	s := &Session{Values: map[template.Ref]string{}, Jar: jar, Began: time.Now()}
	for _, ref := range wanted {
		value, err := valueOf(ref, reply)
		if err == nil && value == "" {
			err = errors.New("it is missing or empty")
		}
		if err != nil {
			return nil, pollerr.From(fmt.Errorf("the reply gives no %s: %w; check that, and the user and password", ref, err), pollerr.Connect, pollerr.Preparing)
		}
		s.Values[ref] = value
	}
	return s, nil
}

func valueOf(ref template.Ref, reply *fetch.Body) (string, error) {
	switch {
	case ref.Kind == template.LoginHeader:
		return reply.Header.Get(ref.Arg), nil
	case ref.Arg == "":
		return template.Chomp(string(reply.Bytes())), nil
	}
	return recipe.Path(ref.Arg).Compile().Text(reply.Bytes())
}
