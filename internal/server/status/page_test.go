package status

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/output/notify"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

func TestThePageExplainsAnAlarm(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, shop)
		inOrder(t, s.read("/"), "2 targets not polled yet", "pending", "not polled yet, every 1s", "None since the sidecar started.")

		s.poll("shop", `{"used":50,"max":100,"queues":{"calm":1,"spiky":900,"full":1}}`)
		s.poll("bank", `{"errors":9007199254740993,"status":"UP","schema":"4.1"}`)
		pass(70 * time.Second)
		s.poll("shop", `{"used":94,"max":100,"queues":{"calm":1,"spiky":2,"full":600}}`)
		s.poll("bank", "")
		pass(2 * time.Second)
		inOrder(t, s.read("/"),
			"4 monitors firing 1 target down", "Monitors: 7 (3 without a value) · Targets: 2",
			"Firing 4",
			"critical for 2s heap shop Out of heap. Firing since 00:01:10: rose to 0.94 (threshold 0.9); clears at 0.7 used / max runbook_url 0.94",
			`warning for 2s backlog queue="full"`,
			"for 1m 12s errors", "No value: the poll failed. Firing since 00:00:00: rose to 9007199254740993 (threshold 9007199254740993); fires again at 9007199254740995",
			"Failing targets 1", "down for 2s bank", "Down since 00:01:10: connection refused (connect)",
			"polled 00:01:10 in 12ms, every 1s 2 polls, 1 failed",
			"Monitors not firing 3", `ok fired 1m 12s ago backlog queue="spiky"`, "no value health", `ok backlog queue="calm"`,
			"Targets 1", `up shop team="web"`,
			"Recent events 8", "00:01:10 no value schema on bank the poll failed", "fired heap on shop critical: rose to 0.94 (threshold 0.9)", `became "4.1"`,
			"Workers0 busy, 0 idle of 1,024 at most", "Queue0 waiting of 16,384 at most")
	})
}

func TestBothTiersAreOneRow(t *testing.T) {
	s := newSite(t, `targets: [{name: app, url: 'http://127.0.0.1/?json&full', monitors: [{name: depth, path: '$.{q}',
    gauge: {high: 90, low: 70}, critical: {high: 95, low: 92}, annotations: {summary: It is long., action: Add workers.}}]}]`)
	s.poll("app", `{"a":96,"b":91,"c":0}`)
	page := s.read("/")
	inOrder(t, page, "2 monitors firing", "Monitors: 3", "Firing 2", "critical for", `q="a"`, "It is long. What to do: Add workers.", "(threshold 95); clears at 92",
		"warning for", `q="b"`, "clears at 70; critical fires at 95 or more", "Monitors not firing 1", `q="c"`, "fires at 90 or more", "?json&full")
	lacks(t, page, "Nothing to watch")
	inOrder(t, s.get("/"), `href="api/v1/series?target=app"`)
	inOrder(t, s.get("/api/v1/series?target=app"), `sidecar_monitor_firing{monitor="depth",q="a",severity="critical",target="app"} 1`)
	inOrder(t, s.get("/api/v1/targets"), `"severity":"warning"`, `"severity":"critical"`)
}

func TestOnlyThePageListsAClear(t *testing.T) {
	s := newSite(t, shop)
	s.events.Add(alarm.Event{Target: "shop", Monitor: "heap", Severity: "critical", Event: monitors.Event{Kind: history.Cleared, Value: monitors.Float(0.5)}})
	inOrder(t, s.read("/"), "cleared heap on shop critical: now 0.5")
	inOrder(t, s.get("/api/v1/events"), `"events":[]`)
}

func TestALargeReplyIsRefusedWithoutMemory(t *testing.T) {
	s := newSite(t, shop)
	s.poll("shop", `{"used":1,"max":2,"queues":[`+strings.Repeat("1,", 20000)+`1]}`)
	s.process.Memory = memory.NewAccount(memory.MinLimit)
	for address, want := range map[string]int{"/": 200, "/?limit=500": 503, "/api/v1/targets?history=true": 503, "/api/v1/targets?target=bank": 200} {
		if got := s.request("GET", address).Code; got != want || s.process.Memory.Stats().Held != 0 {
			t.Errorf("%s: got %d, want %d; %+v", address, got, want, s.process.Memory.Stats())
		}
	}
	inOrder(t, s.read("/"), "Memory", "within a limit of 24.0 MiB; refusals: 2")
}

func TestAllIsWellOnlyWhileItIs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const well = "Nothing is firing, and every target is up"
		s := newSite(t, shop)
		s.poll("shop", `{"used":1,"max":2,"queues":{}}`)
		s.poll("bank", `{"errors":1,"status":"UP","schema":"5"}`)
		inOrder(t, s.read("/"), well, "OK: fires at 9007199254740993", "Nothing to watch at the last poll: backlog")

		s.poll("bank", `{"erors":1,"status":"UP","schema":"5"}`)
		hint := s.byName["bank"].Inspect(nil).Problems[0].Message
		inOrder(t, s.read("/"), "1 target with problems", "partial bank", "errors lacks a value: "+hint, "No value: the value is missing.")
		lacks(t, s.read("/"), well)

		pass(13 * time.Hour)
		inOrder(t, s.read("/"), "2 targets late", "late polled 13h 0m ago shop", "polled 2000-01-01 00:00:00")
	})
}

func TestTheSidecarsOwnTroublesAreShown(t *testing.T) {
	s := newSite(t, shop)
	notices := []string{"The last reload failed.", "f.yml:3: unknown key <x>", "Alerts are not reaching http://am:9093.", "HTTP 503", "The state file is failing."}
	lacks(t, s.read("/"), notices...)
	s.process.ReloadErr, s.process.StateFileFailing = errors.New("f.yml:3: unknown key <x>"), true
	s.process.Alertmanagers = []notify.Stats{{Name: "http://am:9093", Sent: 1200, Pending: 3, LastError: "HTTP 503"}}
	inOrder(t, s.read("/"), append(notices, "1,200 sent, 3 pending")...)
	inOrder(t, s.get("/api/v1/targets"), `"reload_error":"f.yml:3`,
		`"alertmanagers":[{"url":"http://am:9093","sent":1200,"failures":0,"dropped":0,"pending":3,"error":"HTTP 503"}],"state_file_failing":true`)
}

func TestFilter(t *testing.T) {
	s := newSite(t, shop)
	s.poll("shop", `{"used":94,"max":100,"queues":{"Été":1,"mail":900}}`)
	s.poll("bank", "")
	for query, want := range map[string]string{ // firing, quiet, targets, events
		"":                                "2 4 2 5",
		"ÉTÉ":                             "0 1 1 0",
		"backlog firing":                  "1 0 1 0",
		`{monitor="heap", target="shop"}`: "1 0 1 1",
		`team="web"`:                      "2 1 1 2",
		"refused":                         "0 0 1 0",
		"critical bank":                   "0 0 0 0",
	} {
		p := newPage(s.process, s.events.Recent(), query, defaultLimit)
		got := fmt.Sprint(p.FiringList.Total, p.QuietList.Total, p.FailingList.Total+p.HealthyList.Total, p.EventList.Total)
		if got != want {
			t.Errorf("%q passes %s, want %s", query, got, want)
		}
	}
	// The headline is never filtered.
	inOrder(t, s.read("/?q=zebra"), "2 monitors firing 1 target down", "Nothing matches zebra", "None that match.")
}

func TestLongListsKeepTheMostUrgentAndCountTheRest(t *testing.T) {
	s := newSite(t, shop)
	s.poll("shop", `{"used":94,"max":100,"queues":[`+strings.Repeat("1,", 9000)+strings.Repeat("900,", 999)+`900]}`)
	page := s.read("/")
	inOrder(t, page, "1,001 monitors firing", "Firing 1,001 critical", `queue="9000"`, `queue="9048"`, "951 more not shown. Narrow the filter, or show more.",
		"Monitors not firing 9,000", `queue="49"`, "8,950 more not shown", "Recent events 500", "450 more not shown")
	lacks(t, page, `queue="9049"`, `queue="50"`)
	inOrder(t, s.get("/?q=a%26b+c"), `value="a&amp;b c"`)
	inOrder(t, s.get("/?q=backlog"), `href="?limit=200&amp;q=backlog"`)
	inOrder(t, s.read("/?limit=500"), "501 more not shown. Narrow the filter.")
	inOrder(t, s.read(`/?q=queue="8999"`), "Monitors not firing 1 ", `queue="8999"`)
}

func TestMarkupStaysText(t *testing.T) {
	const markup = `"><b id=x>`
	quoted := fmt.Sprintf("%q", markup)
	s := newSite(t, shop)
	s.poll("shop", `{"used":`+quoted+`,"max":1,"queues":{`+quoted+`:900}}`)
	s.poll("bank", `{`+quoted+`:1,"status":`+quoted+`,"schema":`+quoted+`}`)
	for _, address := range []string{"/", "/?q=" + url.QueryEscape(markup), "/api/v1/targets", "/api/v1/events"} {
		lacks(t, s.get(address), "<b id")
		inOrder(t, s.get(address), "b id=x")
	}
}

func TestSpans(t *testing.T) {
	for d, want := range map[time.Duration]string{
		-time.Second: "0.0ms", 420 * time.Microsecond: "0.4ms", 250 * time.Millisecond: "250ms", 1900 * time.Millisecond: "1.9s",
		61 * time.Second: "1m 1s", 90 * time.Minute: "1h 30m", 50 * time.Hour: "2d 2h",
	} {
		if got := took(d); got != want {
			t.Errorf("took(%s) = %s, want %s", d, got, want)
		}
	}
}
