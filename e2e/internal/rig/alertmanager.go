package rig

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"
)

// StartAlertmanager runs a lone Alertmanager with the given configuration text.
func StartAlertmanager(t testing.TB, config string) *Server {
	t.Helper()
	addr := FreeAddr(t)
	cmd := exec.Command(Tool(t, "prometheus-alertmanager", "alertmanager"),
		"--config.file="+Write(t, "alertmanager.yml", config),
		"--storage.path="+t.TempDir(),
		"--cluster.listen-address=",
		"--web.listen-address="+addr)
	return Serve(t, cmd, addr, "/-/ready")
}

// Notice is one alert in one notification from Alertmanager.
type Notice struct {
	Status      string // firing or resolved
	Labels      map[string]string
	Annotations map[string]string
	Path        string    `json:"-"` // of the URL that it was posted to
	Received    time.Time `json:"-"`
}

// Webhook receives Alertmanager's notifications.
type Webhook struct {
	URL string

	mu      sync.Mutex
	notices []Notice
}

// StartWebhook starts a receiver that accepts notifications on any path.
func StartWebhook(t testing.TB) *Webhook {
	hook := &Webhook{}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var notification struct{ Alerts []Notice }
		if err := json.NewDecoder(r.Body).Decode(&notification); err != nil {
			t.Logf("webhook: %v", err) // Alertmanager may be stopped in mid-request.
			return
		}
		hook.mu.Lock()
		defer hook.mu.Unlock()
		for _, n := range notification.Alerts {
			n.Path, n.Received = r.URL.Path, time.Now()
			hook.notices = append(hook.notices, n)
		}
	}))
	t.Cleanup(server.Close)
	hook.URL = server.URL
	return hook
}

// Notices returns, oldest first, the notices so far whose label has the given value.
func (w *Webhook) Notices(label, value string) []Notice {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(w.notices), func(n Notice) bool { return n.Labels[label] != value })
}
