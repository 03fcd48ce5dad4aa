// Package web is the sidecar's HTTP server.
package web

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/pprof"
	"time"

	toolkit "github.com/prometheus/exporter-toolkit/web"
)

// Routes are what the server serves.
type Routes struct {
	Metrics, Probe http.Handler
	// Status serves the page and the API.
	Status http.Handler
	// Reload is nil unless /-/reload is enabled.
	Reload    func() error
	Profiling bool
}

// Handler returns the mux of r.
func (r Routes) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", r.Metrics)
	mux.Handle("GET /probe", r.Probe)
	for _, route := range []string{"/{$}", "/api/", "/static/"} {
		mux.Handle("GET "+route, r.Status)
	}
	// Neither depends on a target: an unready sidecar takes its pod out of service.
	mux.HandleFunc("GET /-/healthy", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "Healthy.") })
	mux.HandleFunc("GET /-/ready", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "Ready.") })
	mux.Handle("POST /-/reload", http.NewCrossOriginProtection().Handler(http.HandlerFunc(r.reload)))
	if r.Profiling {
		mux.HandleFunc("GET /debug/pprof/", pprof.Index)
		mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
		mux.HandleFunc("GET /debug/pprof/trace", pprof.Trace)
	}
	return mux
}

func (r Routes) reload(w http.ResponseWriter, _ *http.Request) {
	if r.Reload == nil {
		http.Error(w, "reloading over HTTP is off; start with --web.enable-lifecycle", http.StatusForbidden)
	} else if err := r.Reload(); err != nil {
		http.Error(w, fmt.Sprintf("the running configuration stays in force:\n%v", err), http.StatusInternalServerError)
	} else {
		fmt.Fprintln(w, "Reloaded.")
	}
}

// Listen opens all of addresses, or none.
func Listen(addresses []string) ([]net.Listener, error) {
	var listeners []net.Listener
	for _, address := range addresses {
		l, err := net.Listen("tcp", address)
		if err != nil {
			Close(listeners)
			return nil, fmt.Errorf("%w; choose another with --web.listen-address", err)
		}
		listeners = append(listeners, l)
	}
	return listeners, nil
}

// Close closes listeners that may already be closed.
func Close(listeners []net.Listener) {
	for _, l := range listeners {
		_ = l.Close()
	}
}

// Serve serves until ctx ends, with the TLS and authentication of
// exporter-toolkit's configFile, if one is named.
func Serve(ctx context.Context, listeners []net.Listener, handler http.Handler, configFile string, logger *slog.Logger) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       2 * time.Minute,
		WriteTimeout:      2 * time.Minute,
		IdleTimeout:       5 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
	}
	served := make(chan error, 1)
	go func() {
		served <- toolkit.ServeMultiple(listeners, server, &toolkit.FlagConfig{WebConfigFile: &configFile}, logger)
	}()
	select {
	case err := <-served:
		return fmt.Errorf("cannot serve: %w", err)
	case <-ctx.Done():
	}
	// Scrapes under way get a moment to finish; a stuck one does not hold up the exit.
	grace, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close()
	}
	if err := <-served; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
