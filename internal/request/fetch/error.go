package fetch

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http/httptrace"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
)

// progress is written from net/http's goroutines.
type progress struct {
	reached atomic.Uint32
	client  *Client // if not nil, its handshake turn ends at a connection
}

func (p *progress) stage() pollerr.Stage { return pollerr.Stage(p.reached.Load()) }
func (p *progress) set(s pollerr.Stage)  { p.reached.Store(uint32(s)) }

// dialing ignores a dial that goes on after the request got another connection.
func (p *progress) dialing(s pollerr.Stage) {
	if old := p.stage(); old < pollerr.Waiting {
		p.reached.CompareAndSwap(uint32(old), uint32(s))
	}
}

func (p *progress) trace() *httptrace.ClientTrace {
	return &httptrace.ClientTrace{
		GetConn:           func(string) { p.set(pollerr.Connecting) },
		DNSStart:          func(httptrace.DNSStartInfo) { p.dialing(pollerr.LookingUp) },
		TLSHandshakeStart: func() { p.dialing(pollerr.Handshaking) },
		GotConn: func(got httptrace.GotConnInfo) {
			_ = got.Conn.SetDeadline(time.Time{}) // the one from dial
			if p.set(pollerr.Waiting); p.client != nil {
				p.client.EndHandshakeTurn()
			}
		},
		DNSDone: func(done httptrace.DNSDoneInfo) {
			if done.Err == nil {
				p.dialing(pollerr.Connecting)
			}
		},
	}
}

func (c *Client) classify(ctx context.Context, r *Request, stage pollerr.Stage, err error) *pollerr.Error {
	if errors.Is(err, pollerr.ErrNoMemory) {
		return pollerr.ErrNoMemory
	}
	if e, ok := errors.AsType[*pollerr.Error](err); ok {
		scrubbed := pollerr.New(e.Reason, e.Stage, c.scrub(r, e.Message))
		if scrubbed.Code = e.Code; r.Explain {
			scrubbed.Words = e.Words
		}
		return scrubbed
	}
	// The clock decides, since a connection's deadline may strike before the context's.
	deadline, _ := ctx.Deadline()
	allowed := r.Timeout
	if stage < pollerr.Waiting {
		allowed = min(allowed, time.Duration(c.dialTimeout.Load()))
	}
	if netErr, ok := errors.AsType[net.Error](err); ok && netErr.Timeout() || r.Timeout-time.Until(deadline) >= allowed {
		return pollerr.New(pollerr.Timeout, stage, fmt.Sprintf("timed out after %s; if the target is only slow, raise timeout", allowed.Round(time.Millisecond)))
	}
	e := pollerr.New([...]pollerr.Reason{pollerr.Connect, pollerr.DNS, pollerr.Connect, pollerr.TLS, pollerr.Read, pollerr.Read}[stage], stage, c.scrub(r, describe(stage, err)))
	if errors.As(err, new(*tls.CertificateVerificationError)) {
		e.Message += "; check tls_config's ca_file and server_name"
	}
	if errors.As(err, new(tls.RecordHeaderError)) {
		e.Message += "; if the server speaks plain HTTP, begin the url with http://"
	}
	// In TLS 1.3 a server refuses a client's certificate only after the handshake.
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "remote error" {
		e.Reason, e.Stage = pollerr.TLS, pollerr.Handshaking
	}
	return e
}

// describe words err without what the libraries add to it: URLs, and the peer's own bytes.
func describe(stage pollerr.Stage, err error) string {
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
	case strings.Contains(message, "malformed") && stage != pollerr.Handshaking:
		return "the reply is not valid HTTP; check the url's scheme and port. A service that writes to a raw socket, as uWSGI does without stats-http, needs its HTTP switched on"
	case strings.Contains(message, "Location header"):
		return "a redirect has no usable Location header"
	case stage >= pollerr.Waiting:
		// What net/http quotes here is the peer's, which may echo a secret from a file.
		return quotedText().ReplaceAllString(message, secret.Hidden)
	}
	return message
}

var (
	quotedURL  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`https?://[^\s"]+[?@][^\s"]*[^\s";,]`) })
	quotedText = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`"(?:[^"\\]|\\.)*"`) })
)

// scrub is the last line of defence, for a message that quotes a URL or a peer
// that echoes the request.
func (c *Client) scrub(r *Request, message string) string {
	message = quotedURL().ReplaceAllStringFunc(message, func(text string) string {
		if u, err := url.Parse(text); err == nil {
			return secret.RedactURL(u)
		}
		return secret.Hidden
	})
	// Hiding a short one in the program's own sentences would give it away.
	secrets := c.Secrets(r)
	return strings.ToValidUTF8(excerpt.Of(secret.Mask(message, append(secret.LongOnes(secrets.Known), secrets.Likely...)), 500), "\uFFFD")
}

// redact words a URL that r asks for or leads to, whose path may hold a token too.
func (c *Client) redact(r *Request, u *url.URL) string {
	var secrets secret.List
	if r.Secrets != nil {
		r.Secrets(&secrets)
	}
	return strings.ToValidUTF8(excerpt.Of(secret.Mask(secret.RedactURL(u), secrets.Known), 500), "\uFFFD")
}
