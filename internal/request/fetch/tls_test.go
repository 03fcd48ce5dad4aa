package fetch

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// An identity is a self-signed certificate for 127.0.0.1.
type identity struct{ cert, key string }

func newIdentity(name string, lifetime time.Duration) identity {
	public, private, _ := ed25519.GenerateKey(rand.Reader)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-2 * time.Hour), NotAfter: time.Now().Add(lifetime),
	}
	encode := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	return identity{
		encode("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, template, template, public, private))),
		encode("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(private))),
	}
}

// serveTLS demands a certificate, if it is given clients to trust.
func serveTLS(t *testing.T, handler http.HandlerFunc, own identity, clients ...identity) *httptest.Server {
	s := httptest.NewUnstartedServer(handler)
	s.TLS = &tls.Config{Certificates: []tls.Certificate{must(tls.X509KeyPair([]byte(own.cert), []byte(own.key)))}, ClientCAs: x509.NewCertPool()}
	for _, client := range clients {
		s.TLS.ClientAuth = tls.RequireAndVerifyClientCert
		s.TLS.ClientCAs.AppendCertsFromPEM([]byte(client.cert))
	}
	s.StartTLS()
	t.Cleanup(s.Close)
	return s
}

func greet(w http.ResponseWriter, r *http.Request) {
	for _, cert := range r.TLS.PeerCertificates {
		reply(cert.Subject.CommonName)(w, r)
	}
}

func TestBadCertificates(t *testing.T) {
	good, expired := newIdentity("good", time.Hour), newIdentity("expired", -time.Hour)
	trust := func(i identity, more string) string { return fmt.Sprintf("tls_config: {ca: %q, %s}", i.cert, more) }
	address := serveTLS(t, greet, good).URL
	call(t, address, trust(good, "")).gets("")
	call(t, address, trust(expired, "")).fails(pollerr.TLS, pollerr.Handshaking, "unknown authority; check tls_config's ca_file")
	call(t, address, trust(good, "server_name: other.invalid")).fails(pollerr.TLS, pollerr.Handshaking, "other.invalid")
	call(t, serveTLS(t, greet, expired).URL, trust(expired, "")).fails(pollerr.TLS, pollerr.Handshaking, "expired")
	call(t, strings.Replace(serve(t, greet).URL, "http", "https", 1), "").fails(pollerr.TLS, pollerr.Handshaking, "HTTP response to HTTPS")
	call(t, serveTLS(t, greet, good, good).URL, trust(good, "max_version: TLS12")).fails(pollerr.TLS, pollerr.Handshaking, "remote error")
}

func TestCertificateFilesMayComeLateAndRotate(t *testing.T) {
	server, first, second := newIdentity("server", time.Hour), newIdentity("first", time.Hour), newIdentity("second", time.Hour)
	dir := t.TempDir()
	c := call(t, serveTLS(t, greet, server, first, second).URL, fmt.Sprintf("tls_config: {ca_file: %[1]s/ca, cert_file: %[1]s/cert, key_file: %[1]s/key}", dir))
	c.fails(pollerr.Connect, pollerr.Preparing, "no such file")
	write(t, dir, "ca", first.cert)
	write(t, dir, "cert", first.cert)
	write(t, dir, "key", first.key)
	c.fails(pollerr.TLS, pollerr.Handshaking, "unknown authority")
	write(t, dir, "ca", server.cert)
	c.gets("first")
	write(t, dir, "cert", second.cert)
	c.fails(pollerr.TLS, pollerr.Handshaking, "does not match")
	write(t, dir, "key", second.key)
	c.gets("second")
}

func TestTheClientsCertificateStaysAtItsOrigin(t *testing.T) {
	own := newIdentity("own", time.Hour)
	away := serveTLS(t, greet, own, own)
	home := serveTLS(t, http.RedirectHandler(away.URL, http.StatusFound).ServeHTTP, own, own)
	settings := fmt.Sprintf("tls_config: {ca: %[1]q, cert: %[1]q, key: %q, max_version: TLS12}", own.cert, own.key)
	call(t, away.URL, settings).gets("own")
	call(t, home.URL, settings).fails(pollerr.TLS, pollerr.Handshaking, "remote error")
}

func TestClientsShareCertificatesAndAllSeeThemRotate(t *testing.T) {
	server, other, dir := newIdentity("server", time.Hour), newIdentity("other", time.Hour), t.TempDir()
	settings := promconfig.TLSConfig{CAFile: write(t, dir, "ca", other.cert)}
	synctest.Test(t, func(t *testing.T) {
		var seen [3]uint64
		held := certificatesFor(settings)
		current := func(client int) *tls.Config { return must(certificatesFor(settings).current(&seen[client])) }
		first := current(0)
		if current(1) != first || current(2) != first || held.readings != 1 {
			t.Errorf("three clients read the file %d times, or have different configs", held.readings)
		}
		if current(0) != first {
			t.Error("an unchanged file gave a new config")
		}
		write(t, dir, "ca", server.cert)
		time.Sleep(shareFor)
		if second := current(1); second == first || current(2) != second || current(0) != second {
			t.Error("a client missed the new file")
		}
		_ = os.Remove(settings.CAFile)
		for client := range seen {
			if _, err := held.current(&seen[client]); !errors.Is(err, os.ErrNotExist) {
				t.Errorf("client %d got %v for a file that has gone", client, err)
			}
		}
	})
}

func TestFirstHandshakesTakeTurnsThatEnd(t *testing.T) {
	defer func(outside chan struct{}) { firstHandshakes = outside }(firstHandshakes)
	synctest.Test(t, func(t *testing.T) {
		firstHandshakes = make(chan struct{}, 1)
		wait := func(c *Client, scheme string) time.Duration {
			start := time.Now()
			c.AwaitHandshakeTurn(t.Context(), &url.URL{Scheme: scheme})
			return time.Since(start)
		}
		hanging, next := new(Client), new(Client)
		got := []time.Duration{wait(hanging, "https"), wait(new(Client), "http"), wait(next, "https"), wait(hanging, "https")}
		next.EndHandshakeTurn()
		got = append(got, wait(new(Client), "https"))
		if want := []time.Duration{0, 0, handshakeTurn, 0, 0}; !slices.Equal(got, want) {
			t.Errorf("waits of %v; want %v", got, want)
		}
		time.Sleep(handshakeTurn)
		synctest.Wait()
	})
}
