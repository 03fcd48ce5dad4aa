package auth

import (
	"io"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/icholy/digest"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// A Digest answers one origin's challenges (RFC 7616). It keeps the nonce, so most requests
// take one exchange. It is safe for concurrent use.
type Digest struct {
	// Credentials is asked for each answer, since a file may have changed.
	Credentials func() (username, password string, err error)

	last atomic.Pointer[challenge] // that was answered well
}

type challenge struct {
	*digest.Challenge
	uses atomic.Int32
}

// Send makes the request through next, and again if the reply is a new challenge.
func (d *Digest) Send(req *http.Request, next http.RoundTripper) (*http.Response, error) {
	const mostTries = 3 // the first may have no nonce, and the second a stale one
	c := d.last.Load()
	for try := 1; ; try++ {
		signed, err := d.sign(req, c)
		if err != nil {
			return nil, pollerr.New(pollerr.Connect, pollerr.Preparing, "digest_auth: "+err.Error())
		}
		resp, err := next.RoundTrip(signed)
		if err != nil {
			return nil, err
		} else if resp.StatusCode != http.StatusUnauthorized {
			d.last.Store(c)
			return resp, nil
		}
		// Without a nonce to begin with, a wrong password is tried only once a poll.
		d.last.CompareAndSwap(c, nil)
		if c = findChallenge(resp.Header); c == nil || try == mostTries || try > 1 && !c.Stale {
			return resp, nil
		}
		_, _ = io.CopyN(io.Discard, resp.Body, 64<<10) // so that the connection can be used again
		resp.Body.Close()
	}
}

func (d *Digest) sign(req *http.Request, c *challenge) (*http.Request, error) {
	username, password, err := d.Credentials()
	if err != nil || c == nil {
		return req, err
	}
	answer, err := digest.Digest(c.Challenge, digest.Options{
		Method: req.Method, URI: req.URL.RequestURI(), GetBody: req.GetBody, Count: int(c.uses.Add(1)), Username: username, Password: password,
	})
	if err != nil {
		return nil, err
	}
	req = req.Clone(req.Context())
	if req.Header.Set("Authorization", answer.String()); req.GetBody != nil {
		req.Body, err = req.GetBody()
	}
	return req, err
}

// findChallenge returns the first that can be answered, or nil.
func findChallenge(h http.Header) *challenge {
	for _, line := range h.Values("WWW-Authenticate") {
		if at := strings.Index(line, digest.Prefix); at > 0 && !digest.IsDigest(line) { // after another scheme's
			line = line[at:]
		}
		c, err := digest.ParseChallenge(line)
		if err != nil {
			continue
		}
		for i := range c.QOP {
			c.QOP[i] = strings.TrimSpace(c.QOP[i])
		}
		if digest.CanDigest(c) {
			return &challenge{Challenge: c}
		}
	}
	return nil
}
