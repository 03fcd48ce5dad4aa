package fetch

import (
	"net/http"
	"testing"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

func TestCharsets(t *testing.T) {
	for name, c := range map[string]struct {
		charset, sent, want string
		guessed             bool
	}{
		"ASCII":                          {"", `"a"`, `"a"`, false},
		"UTF-8":                          {"", `"Zürich"`, `"Zürich"`, false},
		"UTF-8 with a cut character":     {"", "[\"caf\xC3\",\"Zürich\"]", "[\"caf\xC3\",\"Zürich\"]", false},
		"the same, called ASCII":         {"us-ascii", "[\"東\",\"\xE6\x9D\"]", "[\"東\",\"\xE6\x9D\"]", false},
		"the same, under MySQL's name":   {"utf8mb4", "[\"ü\",\"\xF0\x9F\"]", "[\"ü\",\"\xF0\x9F\"]", false},
		"UTF-8 under an unknown name":    {"binary", `"Zürich"`, `"Zürich"`, false},
		"Windows-1252, unannounced":      {"", "\"Z\xFCrich \x80\"", `"Zürich €"`, true},
		"Windows-1252, called ASCII":     {"us-ascii", "\"Z\xFCrich\"", `"Zürich"`, true},
		"Windows-1252, named":            {"cp1252", "\"Z\xFCrich\"", `"Zürich"`, false},
		"another charset is not garbled": {"shift_jis", "\"\x93\x8C\xC3\xB7\"", "", false},
	} {
		caller := call(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
			if w.Header().Set("Content-Type", "application/json"); c.charset != "" {
				w.Header().Set("Content-Type", "application/json; charset="+c.charset)
			}
			reply(c.sent)(w, r)
		}).URL, "")
		if c.want == "" {
			caller.fails(pollerr.Parse, pollerr.Parsing, "set charset")
			continue
		}
		body := must(caller.Fetch(t.Context(), caller.Request, nil))
		if got := string(body.Bytes()); got != c.want || body.GuessedCharset != c.guessed {
			t.Errorf("%s: got %q, guessed %t", name, got, body.GuessedCharset)
		}
		body.Release()
	}
}
