package collector_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/collector"
)

// startSessions gives each login the next number as its cookie, and answers with the cookie's number.
func startSessions(t *testing.T) *stub {
	s := startStub(t, "")
	var logins atomic.Int32
	s.does(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/auth" {
			w.Header().Set("Set-Cookie", fmt.Sprint("n=", logins.Add(1)))
		}
		fmt.Fprint(w, strings.TrimPrefix(r.Header.Get("Cookie"), "n="))
	})
	return s
}

func TestASessionLastsOverAReloadThatLeavesItsRequestsAlone(t *testing.T) {
	s := startSessions(t)
	yaml := func(user, metric string) string {
		return rigDefaults + "targets:\n" + s.target("a", fmt.Sprintf("login: {url: /auth, body: {user: %s}}, metrics: [{name: %s, path: $}]", user, metric))
	}
	r := startRig(t, yaml("me", "first"), collector.Options{})
	r.await("first", 1)
	r.reload(yaml("me", "second"))
	r.awaitMore("sidecar_polls_total", 3)
	r.has("second", 1)
	r.reload(yaml("you", "second"))
	r.await("second", 2)
}

func TestEachProbedURLHasItsOwnSession(t *testing.T) {
	s := startSessions(t)
	const yaml = rigDefaults + "modules: {default: {login: {url: /auth}, metrics: [{name: session, path: $}]}}"
	r := startRig(t, yaml, collector.Options{ProbeAllow: []string{regexp.QuoteMeta(s.URL) + "/.*"}})
	for range 3 {
		for i, path := range []string{"/a", "/b"} {
			w := httptest.NewRecorder()
			r.ProbeHandler().ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/probe?target="+s.URL+path, nil))
			if got := scraped(w.Body.String()).sum("session"); got != float64(i+1) {
				t.Fatalf("%s has session %v in\n%s", path, got, w.Body)
			}
		}
		r.reload(yaml)
	}
}

func TestAnItemThatFailsHoldsItsAlarmAndOneThatIsGoneEndsIt(t *testing.T) {
	s := startStub(t, "")
	answer := func(status int) {
		s.does(func(w http.ResponseWriter, r *http.Request) {
			switch r.URL.Path {
			case "/list":
				fmt.Fprint(w, `["calm","busy"]`)
			case "/calm":
				fmt.Fprint(w, `{"tasks":{"a":1}}`)
			default:
				w.WriteHeader(status)
				fmt.Fprint(w, `{"tasks":{"a":99},"error":"private"}`)
			}
		})
	}
	answer(http.StatusOK)
	r := startRig(t, rigDefaults+"targets:\n"+s.target("list", `each: {path: '*', url: '/${each.item}'}, monitors: [
  {name: one, path: '$.*.reply.tasks.{task}', labels_from: {item: ^.item}, gauge: {high: 50}},
  {name: all, path: '$.*.reply.tasks.*', aggregate: sum, gauge: {high: 50}}]`), collector.Options{})
	r.await("sidecar_monitor_firing", 2)
	answer(http.StatusInternalServerError)
	r.await("sidecar_monitor_healthy item=busy", 0)
	r.awaitMore("sidecar_polls_total", 3)
	r.has("sidecar_monitor_firing", 2)
	r.has("sidecar_monitor_healthy item=calm", 1)
	r.has("sidecar_target_up", 1)
	r.logged(`msg="Items have no reply" target=list items=1 reason=status err="item \"busy\": HTTP status 500`, 1)
	answer(http.StatusNotFound)
	r.await("sidecar_monitor_firing", 0)
	r.awaitMore("sidecar_polls_total", 1)
	r.logged("Every item has a reply again", 1)
	r.logged("private", 0)
}
