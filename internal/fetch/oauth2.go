package fetch

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"

	promconfig "github.com/prometheus/common/config"
)

const jwtGrant = "urn:ietf:params:oauth:grant-type:jwt-bearer"

// A bearer adds OAuth2 tokens to requests. It drops a token that has stopped
// working, which the library would keep until it expires: perhaps never.
type bearer struct {
	config  *promconfig.OAuth2
	dial    promconfig.DialContextFunc
	next    http.RoundTripper
	current atomic.Pointer[tokens]
}

type tokens struct {
	http.RoundTripper
	// Without this, a target that accepts no token would ask for one at each poll.
	worked atomic.Bool
}

func (b *bearer) RoundTrip(req *http.Request) (*http.Response, error) {
	t := b.current.Load()
	if t == nil {
		b.current.CompareAndSwap(nil, b.newTokens())
		return b.RoundTrip(req)
	}
	resp, err := t.RoundTrip(req)
	switch {
	case err != nil:
	case resp.StatusCode != http.StatusUnauthorized:
		t.worked.Store(true)
	case t.worked.Load():
		b.current.CompareAndSwap(t, nil)
	}
	return resp, err
}

func (b *bearer) newTokens() *tokens {
	config := *b.config // targets share it, and the library writes to it
	credential := secret(config.ClientSecret, config.ClientSecretFile)
	if config.GrantType == jwtGrant {
		credential = secret(config.ClientCertificateKey, config.ClientCertificateKeyFile)
	}
	// No trace lifts the deadline of these connections, so each serves one request.
	return &tokens{RoundTripper: promconfig.NewOAuth2RoundTripper(credential, &config, b.next,
		promconfig.WithDialContextFunc(pinned(b.dial)), promconfig.WithKeepAlivesDisabled())}
}

// pinned dials only the first address that it is given. The library follows a
// token server's redirects, and would take the client's secret along.
func pinned(dial promconfig.DialContextFunc) promconfig.DialContextFunc {
	var (
		once  sync.Once
		first string
	)
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		if once.Do(func() { first = address }); address != first {
			return nil, fmt.Errorf("the OAuth2 token server redirects to another host, %s; if that is right, put it in token_url", address)
		}
		return dial(ctx, network, address)
	}
}
