package status

import (
	"errors"
	"html"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/history"
)

// A site is the handler over targets that the test polls by hand.
type site struct {
	http.Handler
	t       testing.TB
	process Process
	byName  map[string]*target.Target
	events  history.EventLog
	budget  history.Budget
}

func newSite(t testing.TB, yaml string) *site {
	t.Helper()
	cfg, err := config.Parse("test.yml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	s := &site{t: t, byName: map[string]*target.Target{}, process: Process{Limits: cfg.Pool, LoadedAt: time.Now()}}
	for _, c := range cfg.Targets {
		s.byName[c.Name] = target.New(c.Name, &c.Module, target.Hooks{Event: s.events.Add, History: &s.budget})
		s.process.Targets = append(s.process.Targets, s.byName[c.Name])
	}
	s.Handler = Handler(func() Process { return s.process }, &s.events)
	return s
}

// poll gives the target each document. An empty one is a refused connection.
func (s *site) poll(name string, docs ...string) {
	for _, doc := range docs {
		var err error
		if doc == "" {
			err = &pollerr.Error{Reason: pollerr.Connect, Stage: pollerr.Connecting, Message: "connection refused"}
		}
		s.byName[name].Observe(extract.Document{Bytes: []byte(doc), At: time.Now()}, err, time.Now().Add(-12*time.Millisecond), time.Now())
	}
}

func (s *site) request(method, url string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	s.ServeHTTP(reply, httptest.NewRequest(method, url, nil))
	return reply
}

func (s *site) get(url string) string {
	s.t.Helper()
	reply := s.request(http.MethodGet, url)
	if reply.Code != http.StatusOK {
		s.t.Fatalf("GET %s: %d %s", url, reply.Code, reply.Body)
	}
	return reply.Body.String()
}

var tags = regexp.MustCompile(`<[^>]*>`)

// read returns the page's text, with single spaces.
func (s *site) read(url string) string {
	s.t.Helper()
	return html.UnescapeString(strings.Join(strings.Fields(tags.ReplaceAllString(s.get(url), "")), " "))
}

func inOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("no %q, or not in its place, in:\n%s", part, text)
		}
	}
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("found %q in:\n%s", part, text)
		}
	}
}

func pass(d time.Duration) { <-time.After(d) }

const shop = `
defaults: {interval: 1s}
targets:
  - name: shop
    url: http://127.0.0.1/status
    labels: {team: web}
    monitors:
      - {name: backlog, path: "queues.{queue}", gauge: {high: 500, low: 100}}
      - name: heap
        path: used
        divide_by: max
        gauge: {high: 0.9, low: 0.7}
        severity: critical
        annotations: {summary: Out of heap., runbook_url: "https://example.com/heap"}
  - name: bank
    url: http://127.0.0.1/bank
    monitors:
      - {name: errors, path: errors, counter: {threshold: 9007199254740993, offset: 2}}
      - {name: health, path: status, string: {compare: UP}}
      - {name: schema, path: schema, version: {at_least: "4.2"}}
`

func TestBadRequestsSayWhatToDo(t *testing.T) {
	s := newSite(t, shop)
	for request, want := range map[string]struct {
		code int
		text string
	}{
		"GET /?limit=0":                       {400, "from 1 to 500"},
		"GET /?limit=501":                     {400, "from 1 to 500"},
		"GET /?limit=all":                     {400, "from 1 to 500"},
		"GET /?limit=99999999999999999999":    {400, "from 1 to 500"},
		"GET /?q=" + strings.Repeat("a", 501): {400, "shorten it"},
		"GET /api/v1/targets?name=shop":       {400, `{"error":"unknown parameter \"name\"; this route takes target and history"}`},
		"GET /api/v1/targets?history=yes":     {400, "true or false"},
		"GET /api/v1/targets?target=%zz":      {400, "percent-encode"},
		"GET /api/v1/targets?target=shp":      {404, `no target is named \"shp\"`},
		"GET /api/v1/events?limit=1":          {400, "this route takes target"},
		"GET /api/v2/targets":                 {404, "there are /api/v1/targets,"},
		"GET /static/":                        {404, "not found"},
		"GET /static/../page.html":            {404, "not found"},
		"POST /api/v1/targets":                {405, "use GET"},
	} {
		method, url, _ := strings.Cut(request, " ")
		if reply := s.request(method, url); reply.Code != want.code || !strings.Contains(reply.Body.String(), want.text) {
			t.Errorf("%.40s: %d %s", request, reply.Code, reply.Body)
		}
	}
}

func TestThePageLoadsOnlyItsOwnFilesByRelativeURLs(t *testing.T) {
	s := newSite(t, shop)
	s.poll("shop", `{"used":1,"max":2,"queues":{"a":1}}`)
	reply := s.request(http.MethodGet, "/")
	policy, page := reply.Header().Get("Content-Security-Policy"), reply.Body.String()
	inOrder(t, policy, "default-src 'none'")
	lacks(t, policy, "unsafe", "*", "data:")
	lacks(t, page, "<style", "style=", "<script>", `="/`, `="http`)

	files := regexp.MustCompile(`="(static/[^"]+)"`).FindAllStringSubmatch(page, -1)
	if len(files) != 3 {
		t.Fatalf("the page loads %q", files)
	}
	for _, file := range files {
		header := s.request(http.MethodGet, "/"+file[1]).Header()
		again, reply := httptest.NewRequest(http.MethodGet, "/"+file[1], nil), httptest.NewRecorder()
		again.Header.Set("If-None-Match", header.Get("ETag"))
		if s.ServeHTTP(reply, again); header.Get("Content-Type") == "" || reply.Code != http.StatusNotModified {
			t.Errorf("%s: headers %v, then status %d", file[1], header, reply.Code)
		}
	}
}

func TestNoSecretAndNoUnwatchedValueIsShown(t *testing.T) {
	s := newSite(t, `
targets:
  - name: app
    url: http://hush1:hush2@127.0.0.1/status?token=hush3#hush4
    method: POST
    body: hush5
    headers: {X-Key: hush6}
    monitors: [{name: m, path: v, gauge: {high: 1}}]
  - name: other
    url: http://127.0.0.1/
    http_client_config: {authorization: {credentials: hush7}}
    monitors: [{name: m, path: v, gauge: {high: 1}}]
`)
	s.poll("app", `{"v":2,"password":"hush8"}`)
	s.poll("other", "")
	for _, url := range []string{"/", "/api/v1/targets?history=true", "/api/v1/events"} {
		lacks(t, s.get(url), "hush")
	}
	inOrder(t, s.read("/"), "http://127.0.0.1/status?token=xxxxx")
	inOrder(t, s.read("/?q=hush"), "Nothing matches") // or the filter could be asked for them
}

// A pollingClient polls the target whenever it is written to.
type pollingClient struct {
	*httptest.ResponseRecorder
	poll func()
	err  error
}

func (c pollingClient) Write(p []byte) (int, error) {
	c.poll()
	return len(p), c.err
}

func TestNoTargetIsLockedDuringAWrite(t *testing.T) {
	s := newSite(t, shop)
	doc := `{"used":1,"max":2,"queues":[` + strings.Repeat("1,", 999) + `1]}`
	s.poll("shop", doc)
	writes := func(url string, err error) (n int) {
		// Under the lock, this poll would never return.
		s.ServeHTTP(pollingClient{httptest.NewRecorder(), func() { n++; s.poll("shop", doc) }, err}, httptest.NewRequest(http.MethodGet, url, nil))
		return n
	}
	if page, api := writes("/", nil), writes("/api/v1/targets", nil); page < 1 || api < 2 {
		t.Errorf("the page took %d writes and the API, which should stream, %d", page, api)
	}
	if n := writes("/api/v1/targets", errors.New("gone")); n != 1 {
		t.Errorf("%d writes to a client that had gone", n)
	}
}

func TestReadersTakeTurnsAtATargetThatIsLargeOrBecomesSo(t *testing.T) {
	for name, before := range map[string]int{"large": 2000, "growing": 1} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite(t, shop)
			s.process.Memory = memory.NewAccount(64 << 20)
			queues := func(n int) string { return `{"used":1,"max":2,"queues":[` + strings.Repeat("1,", n-1) + `1]}` }
			s.poll("shop", queues(fewInstances/2))
			first, last := s.byName["shop"], target.New("last", s.byName["shop"].Inspect(nil).Config, target.Hooks{})
			s.process.Targets, s.byName["last"] = append(slices.Repeat([]*target.Target{first}, 10), last), last
			s.poll("last", queues(before))

			var all sync.WaitGroup
			grown, done := make(chan struct{}), make(chan struct{})
			for range 3 * readers {
				all.Go(func() {
					s.ServeHTTP(pollingClient{httptest.NewRecorder(), func() {
						if <-grown; s.process.Memory.Stats().Held > 2000*instanceBytes {
							<-done
						}
					}, nil}, httptest.NewRequest(http.MethodGet, "/api/v1/targets", nil))
				})
			}
			synctest.Wait()
			s.poll("last", queues(2000))
			close(grown)
			synctest.Wait()
			if copies := s.process.Memory.Stats().Held / (2000 * instanceBytes); copies < 1 || copies > readers {
				t.Errorf("%s: %d copies of the target are paid for", name, copies)
			}
			if code := s.request(http.MethodGet, "/api/v1/targets?target=shop").Code; code != http.StatusOK {
				t.Errorf("%s: a small reply got %d", name, code)
			}
			close(done)
			all.Wait()
		})
	}
}
