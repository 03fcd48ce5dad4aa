package fetch

import (
	"crypto/sha256"
	"crypto/tls"
	"net/http"
	"os"
	"runtime"
	"sync"
	"time"
	"weak"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// shareFor is how long one client's reading of the certificate files also serves the others.
const shareFor = 100 * time.Millisecond

// certificates are one tls.Config for all clients with the same tls_config. With prometheus/common's
// round tripper, each would keep its own parsed copy, and read and hash the files at each request.
type certificates struct {
	settings promconfig.TLSConfig

	mu       sync.Mutex
	config   *tls.Config
	sums     [3][sha256.Size]byte // of the files that config was made from
	readAt   time.Time
	readings uint64
}

var shared = struct {
	sync.Mutex
	certificates map[promconfig.TLSConfig]weak.Pointer[certificates]
}{certificates: map[promconfig.TLSConfig]weak.Pointer[certificates]{}}

// certificatesFor returns those that are in use for the settings, or else new ones.
func certificatesFor(settings promconfig.TLSConfig) *certificates {
	shared.Lock()
	defer shared.Unlock()
	c := shared.certificates[settings].Value()
	if c == nil {
		c = &certificates{settings: settings}
		shared.certificates[settings] = weak.Make(c)
		runtime.AddCleanup(c, forgetCertificates, settings)
	}
	return c
}

func forgetCertificates(settings promconfig.TLSConfig) {
	shared.Lock()
	defer shared.Unlock()
	if shared.certificates[settings].Value() == nil {
		delete(shared.certificates, settings)
	}
}

// current returns the same tls.Config until a file changes. It reads the files, unless another client has
// done so within shareFor and after the caller's last call, which *seen records.
func (c *certificates) current(seen *uint64) (*tls.Config, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if *seen == c.readings || time.Since(c.readAt) >= shareFor {
		if err := c.read(); err != nil {
			c.readAt = time.Time{}
			return nil, err
		}
		c.readings, c.readAt = c.readings+1, time.Now()
	}
	*seen = c.readings
	return c.config, nil
}

func (c *certificates) read() error {
	sums, unreadable := c.sums, false
	for i, file := range []string{c.settings.CAFile, c.settings.CertFile, c.settings.KeyFile} {
		if file != "" {
			text, err := os.ReadFile(file)
			sums[i], unreadable = sha256.Sum256(text), unreadable || err != nil
		}
	}
	if c.config != nil && sums == c.sums && !unreadable {
		return nil
	}
	config, err := promconfig.NewTLSConfig(new(c.settings)) // a copy, since config keeps it
	switch {
	case err == nil:
		c.config, c.sums = config, sums
	case c.config != nil && !unreadable: // such as a new certificate whose key is still to come
		return pollerr.New(pollerr.TLS, pollerr.Handshaking, err.Error())
	}
	return err
}

// rotatingTransports start afresh whenever a certificate's file changes.
type rotatingTransports struct {
	session      *session
	settings     *promconfig.HTTPClientConfig
	dial         promconfig.DialContextFunc
	certificates *certificates

	mu      sync.Mutex
	seen    uint64
	current *transports
}

func (r *rotatingTransports) RoundTrip(req *http.Request) (*http.Response, error) {
	t, err := r.refresh()
	if err != nil {
		return nil, err
	}
	return t.RoundTrip(req)
}

func (r *rotatingTransports) refresh() (*transports, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	config, err := r.certificates.current(&r.seen)
	if err != nil {
		return nil, err
	}
	if old := r.current; old == nil || old.light.TLS != config {
		if r.current = r.session.newTransports(r.settings, r.dial, config); old != nil {
			r.session.leave(old)
			old.end()
		}
	}
	return r.current, nil
}
