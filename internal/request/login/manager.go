// Package login keeps one target's session from poll to poll.
package login

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// After a refusal the next login waits, twice as long each time, since services lock accounts.
const (
	shortestWait = time.Second
	LongestWait  = 5 * time.Minute
)

// A Method is how to log in.
type Method struct {
	Open func(context.Context) (*Session, *pollerr.Error)
	// Files returns what the files that Open reads hold now.
	Files      func() []string
	RenewAfter time.Duration
}

// A Manager logs in when it has to. A login runs beside the polls, so one that is
// slower than a poll still completes. Its methods are for one poll at a time.
type Manager struct {
	method Method
	life   context.Context

	mu        sync.Mutex
	current   *Session
	pending   chan struct{}  // closed when the login under way ends
	failure   *pollerr.Error // of the last login
	wait      time.Duration  // after the last refusal
	notBefore time.Time
	tried     [sha256.Size]byte // of the files in the last login
}

// NewManager returns a Manager whose logins end with life.
func NewManager(life context.Context, method Method) *Manager {
	return &Manager{method: method, life: life}
}

// Session returns the one to poll with, and waits within ctx if there is none yet.
func (m *Manager) Session(ctx context.Context) (*Session, *pollerr.Error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch old := m.current; {
	case old == nil:
		m.begin()
		m.await(ctx)
	case (m.due(old) || m.outdated(old)) && m.begin():
		// The old one may still be good, so a slow renewal must leave the poll its time.
		if deadline, ok := ctx.Deadline(); ok {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/2)
			defer cancel()
		}
		m.await(ctx)
	}
	return m.outcome()
}

func (m *Manager) due(s *Session) bool {
	return m.method.RenewAfter > 0 && time.Since(s.Began) >= m.method.RenewAfter
}

// outdated reports whether a password has changed since s, and has not been refused. A service may
// give a session for a wrong password, and refuse that in a way that only the rules can see.
func (m *Manager) outdated(s *Session) bool {
	files := m.files()
	return files != s.files && (files != m.tried || m.wait == 0)
}

func (m *Manager) files() [sha256.Size]byte {
	return sha256.Sum256(fmt.Appendf(nil, "%q", m.method.Files()))
}

// Replace returns a new Session for one that the target has denied. It returns the
// same if that has never worked, and it is too soon to log in again.
func (m *Manager) Replace(ctx context.Context, denied *Session) (*Session, *pollerr.Error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.current != denied { // a renewal has ended meanwhile
		return m.outcome()
	}
	if !denied.worked && !denied.denied { // which is as good as a refusal
		denied.denied = true
		m.refused(denied.Began)
	}
	if m.begin() || m.pending != nil || denied.worked {
		m.current = nil
		m.await(ctx)
	}
	return m.outcome()
}

// Accepted notes that the target has answered s well.
func (m *Manager) Accepted(s *Session) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !s.worked {
		s.worked, m.wait, m.notBefore = true, 0, time.Time{}
	}
}

func (m *Manager) refused(at time.Time) {
	m.wait = min(max(2*m.wait, shortestWait), LongestWait)
	m.notBefore = at.Add(m.wait)
}

// begin reports whether it has started a login. A password that has changed need not wait.
func (m *Manager) begin() bool {
	if m.pending != nil {
		return false
	}
	files := m.files()
	if files == m.tried && time.Now().Before(m.notBefore) {
		return false
	}
	m.tried, m.pending = files, make(chan struct{})
	go m.run()
	return true
}

func (m *Manager) run() {
	session, err := m.method.Open(m.life)
	m.mu.Lock()
	defer m.mu.Unlock()
	close(m.pending)
	if m.pending, m.failure = nil, nil; err == nil {
		m.current, session.files = session, m.tried
		return
	}
	failure := *err
	switch code := err.Code; {
	case code >= http.StatusBadGateway && code <= http.StatusGatewayTimeout: // it is starting, and has judged no password
		failure.Reason, failure.Stage, m.notBefore = pollerr.Connect, pollerr.Preparing, time.Now().Add(shortestWait)
	case err.Reason == pollerr.Status && err.Stage != pollerr.Preparing:
		if m.refused(time.Now()); m.current != nil && m.due(m.current) { // but not for a password that changed here first
			m.current = nil
		}
		failure.Reason, failure.Stage = pollerr.Connect, pollerr.Preparing
		failure.Message += fmt.Sprintf(" (the next try is %s later)", m.wait)
	}
	m.failure = &failure
}

// await lets go of the lock until the login under way, if any, has ended, or ctx has.
func (m *Manager) await(ctx context.Context) {
	if done := m.pending; done != nil {
		m.mu.Unlock()
		defer m.mu.Lock()
		select {
		case <-done:
		case <-ctx.Done():
		}
	}
}

func (m *Manager) outcome() (*Session, *pollerr.Error) {
	switch {
	case m.current != nil:
		return m.current, nil
	case m.pending == nil:
		return nil, m.failure
	}
	message := "login: timed out waiting for its reply, which a later poll will use if it comes"
	if m.failure != nil {
		message += "; before that, " + m.failure.Message
	}
	return nil, pollerr.From(errors.New(message), pollerr.Timeout, pollerr.Preparing)
}
