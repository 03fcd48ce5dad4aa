package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// A tab is headless Chromium with one page open.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu      sync.Mutex
	console []string
}

func openTab(t *testing.T, address string) *tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(rig.Tool(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium refuses to start as root without it
		chromedp.Env("TZ=Asia/Kolkata"),
	)
	ctx, cancel := context.WithTimeout(context.Background(), 3*rig.Patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	b := &tab{t: t, ctx: ctx}
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			b.mu.Lock()
			b.console = append(b.console, message.String())
			b.mu.Unlock()
		}
	}()
	b.do(chromedp.EmulateViewport(1280, 700), chromedp.Navigate(address))
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b *tab) run(script string) {
	b.t.Helper()
	b.do(chromedp.Evaluate[chromedp.Void](script))
}

// await waits until the expression is true. In it, text(selector) is an element's text.
func (b *tab) await(what, expression string) {
	b.t.Helper()
	script := `{ const text = (s) => document.querySelector(s)?.innerText ?? ""; (` + expression + `) ? "" : "the page is:\n" + text("body") }`
	rig.Eventually(b.t, what, func() error {
		page, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script))
		if err == nil && page != "" {
			err = fmt.Errorf("not %s; %.1500s", expression, page)
		}
		return err
	})
}

// expectCleanConsole logs a marker and waits for it, so nothing earlier is still on its way.
func (b *tab) expectCleanConsole() {
	b.t.Helper()
	b.run(`console.log("the end")`)
	var earlier []string
	rig.Eventually(b.t, "the console", func() error {
		b.mu.Lock()
		defer b.mu.Unlock()
		last := len(b.console) - 1
		if last < 0 || !strings.Contains(b.console[last], "the end") {
			return fmt.Errorf("it has %q", b.console)
		}
		earlier = b.console[:last]
		return nil
	})
	if len(earlier) > 0 {
		b.t.Errorf("the console has %q", earlier)
	}
}

const pageMarkup = `</code><img src=x onerror="window.ran=1"><script>window.ran=1</script>`

func pageDocument(heap float64, status string) *string {
	queues := map[string]int{pageMarkup: 1}
	for n := range 70 {
		queues[fmt.Sprintf("q%02d", n)] = n
	}
	encoded, _ := json.Marshal(queues) // a map of integers always encodes
	return new(fmt.Sprintf(`{"heap":%v,"status":%q,"id":18446744073709551615,"queues":%s}`, heap, status, encoded))
}

const pageConfig = `
targets:
  - name: app
    url: %s
    interval: 200ms
    timeout: 10s
    monitors:
      - {name: heap, path: heap, gauge: {high: 0.9, low: 0.7}, severity: critical}
      - {name: health, path: status, string: {compare: UP}}
      - {name: id, path: id, gauge: {low: 0}}
      - {name: backlog, path: "queues.{queue}", gauge: {high: 500}}
`

// The steps share one page, which is never reloaded, behind a proxy that adds a path prefix.
func TestStatusPage(t *testing.T) {
	t.Parallel()
	var document atomic.Pointer[string]
	document.Store(pageDocument(0.5, "UP"))
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, *document.Load()) }))
	t.Cleanup(service.Close)
	sidecar := rig.StartSidecar(t, fmt.Sprintf(pageConfig, service.URL))

	var hanging atomic.Bool
	forward := http.StripPrefix("/pod/app", httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: sidecar.Addr}))
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for hanging.Load() && r.Context().Err() == nil {
			time.Sleep(20 * time.Millisecond)
		}
		forward.ServeHTTP(w, r)
	}))
	t.Cleanup(proxy.Close)

	b := openTab(t, proxy.URL+"/pod/app/")
	b.await("a calm page", `text("h1").includes("Nothing is firing") && text("#pulse") == "Live"`)
	b.await("every digit", `[...document.querySelectorAll(".value")].some((v) => v.textContent == "18446744073709551615")`)
	b.await("local time", `text("#clock") == new Date(Date.parse(document.querySelector("#clock time").dateTime) + 5.5 * 3600e3).toISOString().slice(11, 19)`)

	b.run(`window.sameDocument = true; document.querySelector("#monitors a").focus(); window.focusedID = document.activeElement.id;
		window.row = document.querySelectorAll("#monitors li")[30]; row.scrollIntoView(); window.rowTop = row.getBoundingClientRect().top;
		getSelection().selectAllChildren(row.querySelector("b"))`)
	document.Store(pageDocument(0.94, "UP"))
	b.await("the alarm", `/heap.*Firing since \d\d:\d\d:\d\d: rose to 0.94 \(threshold 0.9\); clears at 0.7/s.test(text("#firing")) && document.title.startsWith("1 monitor firing")`)
	b.await("its plot", `[".line", ".band", ".mark"].every((part) => document.querySelector("#firing " + part).getBoundingClientRect().width > 0)`)
	b.await("the focus to follow its row", `document.activeElement.id == focusedID && document.activeElement.closest("#firing")`)
	b.await("the row in view to stay put", `scrollY > 0 && row.isConnected && Math.abs(row.getBoundingClientRect().top - rowTop) < 2`)
	b.await("the selection to stay", `getSelection().toString() == "backlog"`)

	b.run(`document.querySelector("#firing summary").click()`)
	document.Store(pageDocument(0.94, pageMarkup))
	b.await("markup as text", `["#firing", "#monitors", "#events"].every((s) => text(s).includes("<img src=x"))`)
	b.await("the rule to stay unfolded", `text("#firing details[open] code") == "heap"`)
	b.await("markup to be inert", `!window.ran && !document.querySelector("main img, main script")`)

	b.await("the count of hidden rows", `text("#monitors .more").startsWith("22 more not shown")`)
	b.run(`document.querySelector("#monitors .raise").click()`)
	b.await("more rows", `document.querySelectorAll("#monitors li").length == 72`)
	b.run(`document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "/", bubbles: true}))`) // KeyEvent would also type it
	b.do(chromedp.KeyEvent("Q69"))
	b.await("the filter", `document.querySelectorAll(".monitor").length == 1 && text(".monitor").includes('queue="q69"') && location.search.includes("q=Q69")`)
	b.await("the filter to keep the focus", `document.activeElement.id == "filter" && document.activeElement.value == "Q69"`)
	b.do(chromedp.KeyEvent("\b\b\b"), chromedp.EmulateViewport(375, 700))
	b.await("a phone's width to do", `document.querySelectorAll(".monitor").length == 74 && innerWidth == 375 &&
		[...document.querySelectorAll("html, .card")].every((e) => e.scrollWidth <= e.clientWidth)`)

	b.do(chromedp.Click(chromedp.ID("pause")))
	b.await("the pause", `text("#pause") == "Resume" && text("#pulse") != "Live"`)
	b.do(chromedp.Click(chromedp.ID("pause")))
	b.await("the end of the pause", `text("#pulse") == "Live"`)
	b.expectCleanConsole()

	hanging.Store(true)
	b.await("word of a hang", `text("#stale").includes("not answering") && text("#pulse") == "Stale since"`)
	hanging.Store(false)
	b.await("the recovery", `text("#stale") == "" && text("#pulse") == "Live"`)
	sidecar.Stop()
	b.await("word of the stop", `text("#stale").includes("status 502") && document.title.startsWith("No answer") && text("#firing").includes("heap")`)
	b.await("no reload in all this", `window.sameDocument`)
}
