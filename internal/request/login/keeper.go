// Package login keeps one target's session from poll to poll.
package login

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/template"
)

// After a refusal the next login waits, twice as long each time, since services lock accounts.
const (
	shortestWait = time.Second
	LongestWait  = 5 * time.Minute
)

// A Method is how to log in.
type Method struct {
	// Prepare returns the request, with a Jar of its own.
	Prepare func() (*fetch.Request, *pollerr.Error)
	Send    func(context.Context, *fetch.Request, *fetch.Budget) (*fetch.Body, *pollerr.Error)
	// Wanted are the values that a good reply gives.
	Wanted     []template.Ref
	RenewAfter time.Duration
}

// A Keeper logs in when it has to. A login runs beside the polls, so one that is
// slower than a poll still completes. Its methods are for one poll at a time.
type Keeper struct {
	method Method
	life   context.Context

	mu        sync.Mutex
	current   *Session
	pending   chan struct{}  // closed when the login under way ends
	failure   *pollerr.Error // of the last login
	wait      time.Duration  // after the last refusal
	notBefore time.Time
	tried     [sha256.Size]byte // of the secrets in the last login
}

// NewKeeper returns a Keeper whose logins end with life.
func NewKeeper(life context.Context, method Method) *Keeper {
	return &Keeper{method: method, life: life}
}

// Session returns the one to poll with, and waits within ctx if there is none yet.
func (k *Keeper) Session(ctx context.Context) (*Session, *pollerr.Error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	switch old := k.current; {
	case old == nil:
		k.begin()
		k.await(ctx)
	case k.method.RenewAfter > 0 && time.Since(old.Began) >= k.method.RenewAfter && k.begin():
		// The old one may still be good, so a slow renewal must leave the poll its time.
		if deadline, ok := ctx.Deadline(); ok {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/2)
			defer cancel()
		}
		k.await(ctx)
	}
	return k.outcome()
}

// Replace returns a new Session for one that the target has denied. It returns the
// same if that has never worked, and it is too soon to log in again.
func (k *Keeper) Replace(ctx context.Context, denied *Session) (*Session, *pollerr.Error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.current != denied { // a renewal has ended meanwhile
		return k.outcome()
	}
	if !denied.worked && !denied.denied { // which is as good as a refusal
		denied.denied = true
		k.refused(denied.Began)
	}
	if k.begin() || k.pending != nil || denied.worked {
		k.current = nil
		k.await(ctx)
	}
	return k.outcome()
}

// Accepted notes that the target has answered s well.
func (k *Keeper) Accepted(s *Session) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if !s.worked {
		s.worked, k.wait, k.notBefore = true, 0, time.Time{}
	}
}

func (k *Keeper) refused(at time.Time) {
	k.wait = min(max(2*k.wait, shortestWait), LongestWait)
	k.notBefore = at.Add(k.wait)
}

// begin reports whether it has started a login. A password that has changed need not wait.
func (k *Keeper) begin() bool {
	if k.pending != nil {
		return false
	}
	request, err := k.method.Prepare()
	if err != nil {
		k.failure = err.At("login")
		return false
	}
	secrets := sha256.Sum256(fmt.Appendf(nil, "%q", slices.Sorted(slices.Values(request.Secrets))))
	if secrets == k.tried && time.Now().Before(k.notBefore) {
		return false
	}
	k.tried, k.pending = secrets, make(chan struct{})
	go k.run(request)
	return true
}

func (k *Keeper) run(request *fetch.Request) {
	var session *Session
	reply, err := k.method.Send(k.life, request, nil)
	useless := false
	if err == nil {
		session, err = open(reply, request.Jar, k.method.Wanted)
		useless = err != nil
		reply.Release()
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	close(k.pending)
	if k.pending, k.failure = nil, nil; err == nil {
		k.current = session
		return
	}
	failure := *err
	switch code := err.Code; {
	case code >= http.StatusBadGateway && code <= http.StatusGatewayTimeout: // it is starting, and has judged no password
		failure.Reason, failure.Stage, k.notBefore = pollerr.Connect, pollerr.Preparing, time.Now().Add(shortestWait)
	case err.Reason == pollerr.Status || useless:
		k.refused(time.Now())
		k.current, failure.Reason, failure.Stage = nil, pollerr.Connect, pollerr.Preparing
		failure.Message += fmt.Sprintf(" (the next try is %s later)", k.wait)
	}
	k.failure = failure.At("login")
}

// await lets go of the lock until the login under way, if any, has ended, or ctx has.
func (k *Keeper) await(ctx context.Context) {
	if done := k.pending; done != nil {
		k.mu.Unlock()
		defer k.mu.Lock()
		select {
		case <-done:
		case <-ctx.Done():
		}
	}
}

func (k *Keeper) outcome() (*Session, *pollerr.Error) {
	switch {
	case k.current != nil:
		return k.current, nil
	case k.pending == nil:
		return nil, k.failure
	}
	message := "login: timed out waiting for its reply, which a later poll will use if it comes"
	if k.failure != nil {
		message += "; before that, " + k.failure.Message
	}
	return nil, pollerr.From(errors.New(message), pollerr.Timeout, pollerr.Preparing)
}
