package fetch

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"
	"time"
)

// A Reason is the class of a failed poll.
type Reason uint8

// The reasons, as in the label of sidecar_poll_failures_total.
const (
	DNS Reason = iota
	Connect
	TLS
	Timeout
	Status
	Read
	TooLarge
	Parse
	Limit
	Reasons // how many there are
)

func (r Reason) String() string {
	return [Reasons]string{"dns", "connect", "tls", "timeout", "status", "read", "too_large", "parse", "limit"}[r]
}

// A Stage is how far a poll got.
type Stage uint32

// The stages, in order.
const (
	Preparing Stage = iota
	LookingUp
	Connecting
	Handshaking
	Waiting
	Reading
	Parsing
)

func (s Stage) String() string {
	return [...]string{"credentials", "name lookup", "connect", "TLS", "waiting", "reading", "parsing"}[s]
}

// An Error is a failed poll.
type Error struct {
	Reason  Reason
	Stage   Stage
	Message string
	// Code is the HTTP status that was not accepted, if that is the failure.
	Code int
	// Words is what the service gave as the cause, if the Request asked to Explain. A secret
	// that the program does not know may be in it, so it is for a terminal and not for a log.
	Words string
}

func newError(reason Reason, stage Stage, message string) *Error {
	return &Error{Reason: reason, Stage: stage, Message: message}
}

// At returns e as the failure of one step of a poll, such as "page 3".
func (e *Error) At(step string) *Error {
	if e == ErrNoMemory || step == "" {
		return e
	}
	at := *e
	at.Message = step + ": " + e.Message
	return &at
}

// Denied reports whether the service wants other credentials.
func (e *Error) Denied() bool {
	return e != nil && (e.Code == http.StatusUnauthorized || e.Code == http.StatusForbidden)
}

func (e *Error) Error() string { return e.Stage.String() + ": " + e.Message }

// ErrNoMemory is the failure of a poll that waited out its time for a Budget.
var ErrNoMemory = newError(Timeout, Reading, "timed out waiting for memory that other large replies hold; raise body_memory")

// AsError returns the *Error in err, or else classes err as given.
func AsError(err error, reason Reason, stage Stage) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return newError(reason, stage, err.Error())
}

// progress is written from net/http's goroutines.
type progress struct {
	reached atomic.Uint32
}

func (p *progress) stage() Stage { return Stage(p.reached.Load()) }
func (p *progress) set(s Stage)  { p.reached.Store(uint32(s)) }

// dialing ignores a dial that goes on after the request got another connection.
func (p *progress) dialing(s Stage) {
	if old := p.stage(); old < Waiting {
		p.reached.CompareAndSwap(uint32(old), uint32(s))
	}
}

func (p *progress) trace() *httptrace.ClientTrace {
	return &httptrace.ClientTrace{
		GetConn:           func(string) { p.set(Connecting) },
		DNSStart:          func(httptrace.DNSStartInfo) { p.dialing(LookingUp) },
		TLSHandshakeStart: func() { p.dialing(Handshaking) },
		GotConn: func(got httptrace.GotConnInfo) {
			_ = got.Conn.SetDeadline(time.Time{}) // the one from dial
			p.set(Waiting)
		},
		DNSDone: func(done httptrace.DNSDoneInfo) {
			if done.Err == nil {
				p.dialing(Connecting)
			}
		},
	}
}

func (c *Client) classify(ctx context.Context, r *Request, stage Stage, err error) *Error {
	if errors.Is(err, ErrNoMemory) {
		return ErrNoMemory
	}
	if e, ok := errors.AsType[*Error](err); ok {
		scrubbed := newError(e.Reason, e.Stage, c.scrub(r, e.Message))
		if r.Explain {
			scrubbed.Words = e.Words
		}
		return scrubbed
	}
	// The clock decides, since a connection's deadline may strike before the context's.
	deadline, _ := ctx.Deadline()
	allowed := r.Timeout
	if stage < Waiting {
		allowed = min(allowed, c.dialTimeout)
	}
	if netErr, ok := errors.AsType[net.Error](err); ok && netErr.Timeout() || r.Timeout-time.Until(deadline) >= allowed {
		return newError(Timeout, stage, fmt.Sprintf("timed out after %s; if the target is only slow, raise timeout", allowed.Round(time.Millisecond)))
	}
	e := newError([...]Reason{Connect, DNS, Connect, TLS, Read, Read}[stage], stage, c.scrub(r, describe(stage, err)))
	if errors.As(err, new(*tls.CertificateVerificationError)) {
		e.Message += "; check tls_config's ca_file and server_name"
	}
	if errors.As(err, new(tls.RecordHeaderError)) {
		e.Message += "; if the server speaks plain HTTP, begin the url with http://"
	}
	// In TLS 1.3 a server refuses a client's certificate only after the handshake.
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "remote error" {
		e.Reason, e.Stage = TLS, Handshaking
	}
	return e
}

// describe words err without what the libraries add to it: URLs, and the peer's own bytes.
func describe(stage Stage, err error) string {
	for e, ok := errors.AsType[*url.Error](err); ok; e, ok = errors.AsType[*url.Error](err) {
		err = e.Err
	}
	message := err.Error()
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "the reply is cut short: the connection closed before its end"
	case errors.Is(err, io.EOF):
		return "the connection closed without a reply"
	case strings.Contains(message, "headers exceeded"), strings.Contains(message, "header list larger"):
		return fmt.Sprintf("the reply's headers are larger than %d bytes", maxHeaderBytes)
	case strings.Contains(message, "malformed") && stage != Handshaking:
		return "the reply is not valid HTTP; check the url's scheme and port"
	case strings.Contains(message, "Location header"):
		return "a redirect has no usable Location header"
	case stage >= Waiting:
		// What net/http quotes here is the peer's, which may echo a secret from a file.
		return quotedText().ReplaceAllString(message, hidden)
	}
	return message
}
