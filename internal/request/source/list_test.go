package source

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

// byURI answers each request's URI with a body, after "Link: ...\n" if it begins so.
func byURI(t *testing.T, replies map[string]string) string {
	return serve(t, routes{"/": func(w http.ResponseWriter, r *http.Request) {
		body, ok := replies[r.RequestURI]
		if rest, linked := strings.CutPrefix(body, "Link: "); linked {
			link, after, _ := strings.Cut(rest, "\n")
			w.Header()["Link"], body = []string{link}, after
		}
		if !ok {
			w.WriteHeader(http.StatusBadRequest)
		}
		fmt.Fprint(w, strings.ReplaceAll(body, "HOST", r.Host))
	}})
}

func TestEachKindOfPage(t *testing.T) {
	for _, c := range []struct {
		first, keys, want string
		replies           map[string]string
	}{
		{"/a", "by: link", "[1,2,3]\n", map[string]string{
			"/a": "Link: </z>; rel=last, </b/c?x=1,2>; rel=\"next\"\n[ 1 ]\n", "/b/c?x=1,2": "Link: <d>; rel=next\n[]", "/b/d": "[2,3]"}},
		{"/a", "by: url, items: r, from: m.next", `{"r":[1,2],"m":{"next":"?p=a b"}}`, map[string]string{
			"/a": `{"r":null,"m":{"next":"?p=a b"}}`, "/a?p=a%20b": `{"r":[1],"m":{"next":"http://HOST/c"}}`, "/c": `{"r":[2],"m":{"next":null}}`}},
		{"/?z=1&after=&a", "by: cursor, items: r, from: n, param: after", `{"n":"a&b=","r":[1,2,3]}`, map[string]string{
			"/?z=1&after=&a": `{"n":"a&b=","r":[1]}`, "/?z=1&after=a%26b%3D&a": `{"n":18446744073709551615,"r":[2]}`, "/?z=1&after=18446744073709551615&a": `{"n":"","r":[3]}`}},
		{"/", "by: cursor, from: '$[-1].id', param: c", `[{"id":1},{"id":2}]`, map[string]string{"/": `[{"id":1},{"id":2}]`, "/?c=2": "[]"}},
		{"/", "by: page, param: p, max: 2", "[1,2]", map[string]string{"/?p=1": "[1]", "/?p=2": "[2]", "/?p=3": "[]"}},
		{"/?p=0", "by: page, items: r, param: p, total: n, max: 3", `{"r":[1,2],"n":"3"}`, map[string]string{
			"/?p=0": `{"r":[1],"n":"3"}`, "/?p=1": `{"r":[]}`, "/?p=2": `{"r":[2]}`}},
		{"/?p=2", "by: page, items: r, param: p, total: n", `{"r":[2,3],"n":3}`, map[string]string{"/?p=2": `{"r":[2],"n":3}`, "/?p=3": `{"r":[3],"n":3}`}},
		{"/", "by: page, items: r, param: p, total: n", `{"r":[],"n":0}`, map[string]string{"/?p=1": `{"r":[],"n":0}`}},
		{"/", "by: page, items: r, param: p, total: n", `{"r":[1,2],"n":3}`, map[string]string{"/?p=1": `{"r":[1],"n":3}`, "/?p=2": `{"r":[2],"n":2}`}},
		{"/?max=9", "by: offset, items: r, param: o, total: n", `{"r":[1,2,3],"n":3}`, map[string]string{
			"/?max=9&o=0": `{"r":[1,2],"n":3}`, "/?max=9&o=2": `{"r":[3],"n":3}`}},
		{"/?%24skip=5", "by: offset, param: $skip", "[6,7]", map[string]string{"/?%24skip=5": "[6,7]", "/?%24skip=7": "[]"}},
	} {
		t.Run(c.keys, func(t *testing.T) { open(t, byURI(t, c.replies)+c.first, "pages: {"+c.keys+"}").gets(c.want) })
	}
}

func TestPagesAreAllOrNothing(t *testing.T) {
	const byURL, byPage = "by: url, items: r, from: n", "by: page, items: r, param: p, total: n"
	for _, c := range []struct {
		keys    string
		reason  pollerr.Reason
		want    string
		replies map[string]string
	}{
		{byURL, pollerr.Status, "page 3: HTTP status 400", map[string]string{"/": `{"r":[1],"n":"/b"}`, "/b": `{"r":[2],"n":"/c"}`}},
		{byURL, pollerr.Parse, "page 2: items 'r' is not in the reply", map[string]string{"/": `{"r":[1],"n":"/b"}`, "/b": `{"error":"slow down"}`}},
		{byURL, pollerr.Parse, "page 2: the document is cut short", map[string]string{"/": `{"r":[1],"n":"/b"}`, "/b": `{"r":[2]`}},
		{byURL, pollerr.Parse, "page 1: items 'r' is not an array", map[string]string{"/": `{"r":{}}`}},
		{byURL, pollerr.Parse, "page 1: from 'n' is not a text", map[string]string{"/": `{"r":[],"n":{"href":"/b"}}`}},
		{byURL, pollerr.Limit, "page 2: it leads back to page 1", map[string]string{"/": `{"r":[1],"n":"/b"}`, "/b": `{"r":[2],"n":"/#a"}`}},
		{byURL, pollerr.Status, "page 1: the next page is at another origin", map[string]string{"/": `{"r":[1],"n":"` + unreachable(t) + `/hunter2"}`}},
		{byURL, pollerr.Status, "another origin, file:", map[string]string{"/": `{"r":[1],"n":"file://` + t.TempDir() + `"}`}},
		{byURL + ", max: 1", pollerr.Limit, "more than 1 pages", map[string]string{"/": `{"r":[1],"n":"/b"}`}},
		{byPage, pollerr.Limit, "page 1: there are more than 100 pages", map[string]string{"/?p=1": `{"r":[1],"n":1e12}`}},
		{byPage, pollerr.Limit, "page 2: it has the same items as page 1", map[string]string{"/?p=1": `{"r":[1],"n":2}`, "/?p=2": `{"r":[1],"n":2,"took":3}`}},
		{byPage, pollerr.Parse, "page 1: total 'n' cannot be read", map[string]string{"/?p=1": `{"r":[1]}`}},
		{byPage, pollerr.Parse, "not a whole number", map[string]string{"/?p=1": `{"r":[1],"n":-1}`}},
		{"by: offset, param: o, max: 1", pollerr.Limit, "page 2: there are more", map[string]string{"/?o=0": "[1]", "/?o=1": "[2]"}},
	} {
		t.Run(c.want, func(t *testing.T) { open(t, byURI(t, c.replies)+"/", "pages: {"+c.keys+"}").fails(c.reason, c.want) })
	}
}

// With a budget of one byte, a poll that waited for its own overdraft would time out.
func TestLargePartsShareOneLimitAndOneOverdraft(t *testing.T) {
	large := `"` + strings.Repeat("a", 200<<10) + `"`
	url := serve(t, routes{"/list": reply("[1,2,3,4,5]"), "/": func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"n":5,"r":[%q,%s]}`, r.RequestURI, large)
	}})
	budget := new(fetch.Budget)
	budget.SetLimit(1)
	for path, keys := range map[string]string{"/": "pages: {by: page, items: r, param: p, total: n}", "/list": "each: {path: '*', url: '/${each.item}'}"} {
		over, within := open(t, url+path, keys, "max_body_size: 900KiB"), open(t, url+path, keys, "max_body_size: 1MiB")
		over.budget, within.budget = budget, budget
		for range 3 { // anything that either kept would starve the other
			over.fails(pollerr.TooLarge, "larger than 921600 bytes")
			if doc, err := within.poll(); err != nil || strings.Count(doc, large) != 5 {
				t.Fatalf("%s: %d bytes, %v", keys, len(doc), err)
			}
		}
	}
}

func TestAGuessedCharsetOnAnyPageIsReported(t *testing.T) {
	s := open(t, serve(t, routes{"/": func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, map[string]string{"1": `["a"]`, "2": "[\"\xFC\"]", "3": "[]"}[r.FormValue("p")])
	}}), "pages: {by: page, param: p}")
	body, err := s.Fetch(t.Context(), nil)
	defer body.Release()
	if err != nil || string(body.Bytes()) != `["a","ü"]` || !body.GuessedCharset {
		t.Errorf("got %q, %v", body.Bytes(), err)
	}
}

func TestEachItemFailsAlone(t *testing.T) {
	s := open(t, serve(t, routes{
		"POST /list": reply(`{"c":[{"id":"a/../b?c"},{"id":"gone"},{"id":"broken"},{"id":"sly"},{"id":".."},{},{"id":7}]}`),
		"GET /c/{id}/s": func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, " %q\n", r.PathValue("id")+r.Header.Get("Content-Type")+r.Header.Get("X-Key"))
		},
		"GET /c/gone/s": status(http.StatusNotFound), "GET /c/broken/s": status(http.StatusInternalServerError), "GET /c/sly/s": reply(`1},{"item":2`),
	})+"/list", "body: a", "headers: {X-Key: '!'}", "each: {path: c.*, url: '/c/${each.item.id}/s'}")
	s.gets(`[{"item":{"id":"a/../b?c"},"reply":"a/../b?c!"},{"item":{"id":"broken"},"reply":?},{"item":{"id":"sly"},"reply":?},` +
		`{"item":{"id":".."},"reply":?},{"item":{},"reply":?},{"item":{"id":7},"reply":"7!"}]`)
	for i, want := range []string{`item "broken": HTTP status 500`, `item "sly": not JSON`, `item "..": ${each.item.id} is empty, . or ..`, "item 6: ${each.item.id} cannot be read"} {
		if !strings.HasPrefix(s.failedItems[i].Message, want) {
			t.Errorf("got %q, want %q", s.failedItems[i].Message, want)
		}
	}
}

func TestEachAndItsList(t *testing.T) {
	list := func(body string) *target {
		return open(t, serve(t, routes{"/{$}": reply(body)}), "each: {path: c.*, url: '/${each.item}', max: 2}")
	}
	list(`{"c":[]}`).gets("[]")
	list(`{"d":[]}`).fails(pollerr.Parse, "each: path 'c.*' is not in the reply")
	list(`{"c":[1,2,3]}`).fails(pollerr.Limit, "each: there are more than 2 items")
	list(`{"c":[`+strings.Repeat("1,", 1_000_000)+`1]}`).fails(pollerr.Limit, "each: ")
	s := list(`{"c":[1,2]}`)
	if s.gets("[]"); len(s.failedItems) != 1 || !strings.Contains(s.failedItems[0].Message, "every item answered 404") {
		t.Error(s.failedItems)
	}
}

func TestItemsAreAskedSideBySideAndKeepTheirOrder(t *testing.T) {
	var busy atomic.Int32
	var first sync.WaitGroup
	first.Add(3)
	last := make(chan struct{})
	s := open(t, serve(t, routes{"/{$}": reply("[1,2,3,4,5,6]"), "/{n}": func(w http.ResponseWriter, r *http.Request) {
		if busy.Add(1) > 3 {
			t.Error("more than 3 at once")
		}
		n, _ := strconv.Atoi(r.PathValue("n"))
		if n <= 3 {
			first.Done()
			first.Wait()
		}
		switch n {
		case 1:
			<-last
		case 6:
			close(last)
		}
		busy.Add(-1)
		fmt.Fprint(w, -n)
	}}), "each: {path: '*', url: '/${each.item}', concurrency: 3}")
	s.gets(`[{"item":1,"reply":-1},{"item":2,"reply":-2},{"item":3,"reply":-3},{"item":4,"reply":-4},{"item":5,"reply":-5},{"item":6,"reply":-6}]`)
}

func TestAnItemThatHangsLeavesTheOthers(t *testing.T) {
	s := open(t, serve(t, routes{"/{$}": reply("[1,2]"), "/1": func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }, "/2": reply("2")}),
		"each: {path: '*', url: '/${each.item}'}")
	for timeout := 100 * time.Millisecond; timeout < time.Minute; timeout *= 2 { // a busy machine needs longer
		s.SetTimeout(timeout)
		if doc, _ := s.poll(); faults.ReplaceAllString(doc, "?") == `[{"item":1,"reply":?},{"item":2,"reply":2}]` && s.failedItems[0].Reason == pollerr.Timeout {
			return
		}
	}
	t.Error("it cost the whole poll")
}
