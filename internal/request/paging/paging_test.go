package paging

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"runtime"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
)

// Each style is tested over HTTP in package source.

func body(t *testing.T, text string) *fetch.Body {
	b, err := fetch.ReadAll(t.Context(), strings.NewReader(text), &fetch.Request{MaxSize: 1 << 20})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestNextLink(t *testing.T) {
	for header, want := range map[string]string{
		`<a>; rel="prev", <b?x=1,2;3>; rel="next"`:                    "b?x=1,2;3",
		`<a>;title="<c>, \"d\"; rel=next",<b>;REL=Next`:               "b",
		"<a>; rel=prev\n<b>; rel = \"last next\"":                     "b",
		`<a>; rel="next-archive", <next>; rev=next`:                   "",
		`<a>; rel=next; anchor="/other", <b>; anchor=/list; rel=next`: "b",
		`<a; rel=next`: "",
	} {
		if got := nextLink(http.Header{"Link": strings.Split(header, "\n")}, &url.URL{Path: "/list"}); got != want {
			t.Errorf("%s gives %q, want %q", header, got, want)
		}
	}
}

func TestHint(t *testing.T) {
	for doc, want := range map[string]string{
		`{"items":[1,2],"page":1,"page_count":3,"total_count":5}`:    "{items: items, by: page, param: page, total: page_count}",
		`{"count":9,"next":"http://h/?hunter2","results":[1]}`:       "{items: results, by: url, from: next}",
		`{"metadata":{"continue":"hunter2"},"items":[1]}`:            "{items: items, by: cursor, param: NAME, from: metadata.continue}",
		`{"startAt":0,"maxResults":1,"total":7,"issues":[1]}`:        "{items: issues, by: offset, param: startAt, total: total}",
		`{"_embedded":{"a":[1]},"_links":{"next":{"href":"/b"}}}`:    "{items: _embedded.a, by: url, from: _links.next.href}",
		`{"value":[1],"@odata.nextLink":"https://h/"}`:               `by: url, from: '"@odata.nextLink"'}`,
		`{"data":[1],"has_more":true}`:                               "has_more says that there is more",
		`{"items":[1,2],"page":1,"page_count":1,"total_count":2}`:    "",
		`{"items":[1],"page":1,"page_count":1,"total_count":2}`:      "", // filtered
		`{"results":[1],"next":null,"has_more":false,"count":1}`:     "",
		`{"next":"2024-06-01T00:00:00Z","runs":[1]}`:                 "",
		`{"total":4096,"pages":512,"loads":[1,2,3],"last":"friday"}`: "",
		`{"limit":4096,"total":512,"loads":[1,2,3]}`:                 "",
		`{"next":"/a"}`: "",
		`[1`:            "",
	} {
		if got := Hint(body(t, doc), false); !strings.Contains(got, want) || want == "" && got != "" || strings.Contains(got, "hunter") {
			t.Errorf("%s gives %q, want %q", doc, got, want)
		}
	}
	only := body(t, "[1]")
	only.Header = http.Header{"Link": {"<a>; rel=next"}}
	if got := Hint(only, true); got != "only one page was read, but its Link header has a next page; check pages" {
		t.Error(got)
	}
}

func TestCostIsLinearInThePages(t *testing.T) {
	allocated := func(pages int) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		get := func(_ context.Context, next Next, _ string) (*fetch.Body, *pollerr.Error) {
			return body(t, fmt.Sprintf(`{"n":%d,"r":["%01000s"]}`, pages, next.URL.RawQuery)), nil
		}
		p := &recipe.Pages{By: recipe.ByPage, Items: "r", Total: "n", Param: "p", Max: pages}
		doc, err := Read(t.Context(), p, List{URL: new(url.URL), Get: get}, (*fetch.Budget)(nil).Parts(32<<20))
		if err != nil || strings.Count(string(doc.Bytes()), "p=") != pages {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if few, many := allocated(200), allocated(2000); many > 15*few {
		t.Errorf("200 pages took %d bytes, and 2000 took %d", few, many)
	}
}
