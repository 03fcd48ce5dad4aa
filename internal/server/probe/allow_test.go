package probe

import (
	"net/url"
	"strings"
	"testing"
)

// admitted returns the URL that would be fetched. Nothing is.
func admitted(t *testing.T, target string, patterns ...string) (string, error) {
	t.Helper()
	list, err := NewAllowList(patterns)
	if err != nil {
		t.Fatal(err)
	}
	u, err := url.Parse(target)
	if err != nil {
		t.Fatal(err)
	}
	err = list.admit(u)
	return u.String(), err
}

func TestNormalForm(t *testing.T) {
	for target, want := range map[string]string{
		"HTTP://App.Test":                "http://app.test/",
		"http://app.test:80/a":           "http://app.test/a",
		"http://app.test:/a":             "http://app.test/a",
		"https://app.test:0443/a":        "https://app.test/a",
		"https://app.test:80/a":          "https://app.test:80/a",
		"http://app.test:08080/a":        "http://app.test:8080/a",
		"http://[::1]:80/a":              "http://[::1]/a",
		"http://app.test/a/./b/../c/":    "http://app.test/a/c/",
		"http://app.test/../../a":        "http://app.test/a",
		"http://app.test/a/%2e%2E/b":     "http://app.test/b",
		"http://app.test//a":             "http://app.test//a",
		"http://app.test/%61%7e/%2f":     "http://app.test/a~/%2F",
		"http://app.test/a b/é?q=c d":    "http://app.test/a%20b/%C3%A9?q=c%20d",
		"http://app.test/a%3Fb?":         "http://app.test/a%3Fb",
		"http://app.test/a?b=%2e&a=1#at": "http://app.test/a?b=%2e&a=1",
		"http://other.test#.app.test/":   "http://other.test/",
	} {
		if got, err := admitted(t, target, ".*"); got != want || err != nil {
			t.Errorf("%s gave %s, %v; want %s", target, got, err, want)
		}
	}
}

func TestRefusedWhateverThePattern(t *testing.T) {
	for target, why := range map[string]string{
		"file:///status.json":              "http:// or https://",
		"ftp://app.test/":                  "http:// or https://",
		"app.test:8080/status":             "http:// or https://",
		"http:///status":                   "and a host",
		"http://app.test@other.test/":      "user or password",
		"http://me:hunter2@app.test/":      "user or password",
		"http://app.test:0/":               "port",
		"http://app.test:65616/":           "port",
		"http://app.test/status/..%2Fmore": "disguised",
		`http://app.test/status/..\more`:   "disguised",
		"http://app.test/status/..;/more":  "disguised",

		"http://app.test/" + strings.Repeat("a", maxURLLength): "4096 bytes",
	} {
		_, err := admitted(t, target, ".*")
		if err == nil || !strings.Contains(err.Error(), why) || !strings.Contains(err.Error(), "--probe.allow") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%.60s gave %v; want a refusal about %q", target, err, why)
		}
	}
}

func TestPatternsMatchTheWholeURL(t *testing.T) {
	patterns := []string{`http://a\.test/status|http://b\.test/status`, `https://c\.test/api/.*`}
	for target, want := range map[string]bool{
		"http://a.test/status":                     true,
		"http://B.test:80/x/../status#top":         true,
		"https://c.test/api/v1?full=1":             true,
		"http://a.test/status/more":                false,
		"http://a.test/status?more":                false,
		"http://other.test/?http://b.test/status":  false,
		"http://other.test/http://b.test/status":   false,
		"https://c.test/api/%2e%2e/somewhere-else": false,
	} {
		if _, err := admitted(t, target, patterns...); (err == nil) != want {
			t.Errorf("%s gave %v; want admitted %v", target, err, want)
		}
	}
}

func TestBadPatternNamesTheFlag(t *testing.T) {
	for _, pattern := range []string{"(", "a)|(?:.*", `\Qa`} {
		if _, err := NewGate([]string{pattern}); err == nil || !strings.Contains(err.Error(), "--probe.allow") {
			t.Errorf("%s gave %v", pattern, err)
		}
	}
}

// What is fetched must be what was matched, however it is parsed again.
func FuzzNormalFormIsStable(f *testing.F) {
	for _, seed := range []string{"http://A.test:080/a/%2e./%2f?x y#z", "https://[::1]:443//../a;b", "http://a.test:/%25"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, target string) {
		u, err := url.Parse(target)
		if err != nil || normalise(u) != nil {
			return
		}
		again, err := url.Parse(u.String())
		if err != nil || normalise(again) != nil || again.String() != u.String() || again.Host != u.Host {
			t.Errorf("%q became %q, and then %q (%v)", target, u, again, err)
		}
	})
}
