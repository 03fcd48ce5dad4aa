package main

import (
	"compress/gzip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSuggestFromURL(t *testing.T) {
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch _, password, _ := r.BasicAuth(); r.URL.Path {
		case "/down":
			http.Error(w, `{"status":"fail"}`, http.StatusServiceUnavailable)
		case "/proxy":
			http.Error(w, "<html>", http.StatusServiceUnavailable)
		case "/packed":
			w.Header().Set("Content-Type", "application/json; charset=iso-8859-1")
			z := gzip.NewWriter(w)
			fmt.Fprint(z, "{\"caf\xe9s\":4}")
			z.Close()
		case "/private":
			if password != "hunter2" || r.FormValue("key") != "hunter3" {
				http.Error(w, `{"error":401}`, http.StatusUnauthorized)
				return
			}
			fmt.Fprint(w, `{"size":5}`)
		}
	}))
	defer service.Close()
	withUser := strings.Replace(service.URL, "//", "//me:hunter2@", 1)
	t.Setenv("APP_USER", "me")
	t.Setenv("APP_PASSWORD", "hunter2")
	t.Setenv("APP_KEY", "hunter3")

	for url, want := range map[string]string{
		service.URL + "/down":             `sidecar_monitor_firing{monitor="status",severity="warning",target="app"} 1`,
		service.URL + "/packed":           `app_cafes{target="app"} 4`,
		withUser + "/private?key=hunter3": `app_size{target="app"} 5`,
		withUser + "/private?key=hunter4": "HTTP status 401",
		service.URL + "/proxy":            "HTTP status 503 Service Unavailable, and the document is an HTML page",
	} {
		var suggested, got strings.Builder
		if err := run(t.Context(), []string{"suggest", url}, &suggested, &got); err != nil {
			got.WriteString(err.Error())
		} else {
			file := filepath.Join(t.TempDir(), "sidecar.yml")
			if err := os.WriteFile(file, []byte(suggested.String()), 0o600); err != nil {
				t.Fatal(err)
			}
			if err := run(t.Context(), []string{"probe", "--strict", "--config.file=" + file}, &got, &got); err != nil {
				t.Errorf("%s: probe: %v", url, err)
			}
		}
		if !strings.Contains(got.String(), want) || strings.Contains(suggested.String()+got.String(), "hunter") {
			t.Errorf("%s: want %s and no secret, but got:\n%s\n%s", url, want, &suggested, &got)
		}
	}
}
