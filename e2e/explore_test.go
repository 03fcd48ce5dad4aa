package e2e

import (
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

var pictures = flag.String("pictures", "", "a directory for the manual's screenshots")

func (b *tab) picture(name string) {
	b.t.Helper()
	if *pictures == "" {
		return
	}
	png, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	if err == nil {
		err = os.WriteFile(filepath.Join(*pictures, name), png, 0o644)
	}
	if err != nil {
		b.t.Fatal(err)
	}
}

// From a URL to a tested alarm, by keyboard alone.
func TestExplore(t *testing.T) {
	t.Parallel()
	var polls atomic.Int64
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		n := polls.Add(1)
		fmt.Fprintf(w, `{"status":"UP","heap":{"used":%d,"max":512},"queues":[{"name":"mail","waiting":%d,"sent":%d},{"name":"orders","waiting":%d,"sent":%d}],"z":{%q:%[6]q}}`,
			200+n%9*7, 10+n%5, 3*n, 130-3*max(n%80-40, 40-n%80), 7*n, pageMarkup)
	}))
	t.Cleanup(service.Close)
	addr := rig.FreeAddr(t)
	explore := rig.Serve(t, exec.Command(rig.Binary(t), "explore", "--name=shop", "--interval=100ms", "--web.listen-address="+addr, service.URL+"/status"), addr, "/")
	page := openTab(t, explore.URL)
	page.do(chromedp.EmulateViewport(1280, 800))
	page.await("a number that moves", `document.querySelector("#tree .moves .trend")`)

	const search = "/" + kb.Backspace // chromedp types the slash, though the page takes it for a shortcut
	page.do(chromedp.KeyEvent(search + "onerror"))
	page.await("the service's markup, as text", `text("#tree").includes("<img src=x") && !text("#tree").includes("heap") && !window.ran && !document.querySelector("img")`)
	page.do(chromedp.KeyEvent(kb.Enter + kb.Enter))
	page.await("its value, as text", `text("#results").includes("<script>") && !window.ran && !document.querySelector("img")`)

	page.do(chromedp.KeyEvent(search + "waiting"))
	page.await("the search", `text("#tree").includes("waiting") && !text("#tree").includes("<img")`)
	page.do(chromedp.KeyEvent(kb.Enter + "a"))
	page.await("the value's path", `document.activeElement.id == "limit" && document.querySelector("#text").value.endsWith(".waiting")`)
	page.run(`document.querySelector("#choices button:last-child").focus()`)
	page.do(chromedp.KeyEvent(kb.Enter))
	page.await("the path of its siblings", `document.querySelector("#text").value == "queues.*.waiting" && text("#results").includes("orders")`)
	page.run(`document.getElementById("search").value = ""; document.getElementById("limit").focus()`)
	page.do(chromedp.KeyEvent("100\t60"))
	page.await("the alarm's past", `/Would have fired.* to /.test(text("#verdict")) && document.querySelectorAll("#plot .threshold").length == 2 && text("#tree").includes("heap")`)
	page.run(`document.querySelector("#tree .row.container:nth-last-child(2)").click()`) // which folds the markup away
	page.await("the fold", `!text("#tree").includes("<img")`)
	page.run(`document.getElementById("limit").focus()`)
	page.picture("explore.png")
	page.do(chromedp.KeyEvent(kb.Enter))
	page.await("the files", `text("#config").includes("high: 100, low: 60") && text("#test").includes("firing")`)

	dir := t.TempDir()
	for name, id := range map[string]string{"sidecar.yml": "config", "sidecar.test.yml": "test"} {
		text, err := chromedp.Run(page.ctx, chromedp.Evaluate[string](`document.getElementById("`+id+`").textContent`))
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	rig.Run(t, exec.Command(rig.Binary(t), "test", "--strict", dir+"/sidecar.test.yml"))
	rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", dir+"/sidecar.yml"))

	page.run(`document.getElementById("text").focus(); document.getElementById("text").select()`)
	page.do(chromedp.KeyEvent("heap.usde"))
	page.await("the product's own message", `text("#messages").includes("usde") && text("#messages").includes("used")`)
	page.expectCleanConsole()
}
