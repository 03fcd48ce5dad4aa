package source

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

const listSize = 25

// A pagedService answers with a part of one list, as a well-known kind of service does.
type pagedService func(r *http.Request) string

var depth atomic.Int64 // so that no item is the same twice

func itemsFrom(start int) string {
	var items []string
	for id := start; id < min(start+10, listSize); id++ {
		items = append(items, fmt.Sprintf(`{"id":%d,"depth":%d}`, id+1, depth.Add(1)))
	}
	return "[" + strings.Join(items, ",") + "]"
}

func query(r *http.Request, name string, least int) int {
	n, _ := strconv.Atoi(r.URL.Query().Get(name))
	return max(n, least)
}

func nextOrNull(format string, start int) string {
	if start+10 >= listSize {
		return "null"
	}
	return fmt.Sprintf(format, start+10)
}

var pagedServices = map[string]pagedService{
	"Spring": func(r *http.Request) string {
		n := query(r, "page", 0)
		return fmt.Sprintf(`{"content":%s,"number":%d,"first":%t,"totalPages":3,"totalElements":25}`, itemsFrom(10*n), n, n == 0)
	},
	"Spring's HAL": func(r *http.Request) string {
		n := query(r, "page", 0)
		return fmt.Sprintf(`{"_embedded":{"a":%s},"page":{"number":%d,"totalPages":3}}`, itemsFrom(10*n), n)
	},
	"SCIM": func(r *http.Request) string {
		n := query(r, "startIndex", 1)
		return fmt.Sprintf(`{"Resources":%s,"startIndex":%d,"totalResults":25}`, itemsFrom(n-1), n)
	},
	"Jira": func(r *http.Request) string {
		n := query(r, "startAt", 0)
		return fmt.Sprintf(`{"issues":%s,"startAt":%d,"total":25}`, itemsFrom(n), n)
	},
	"RabbitMQ": func(r *http.Request) string {
		n := query(r, "page", 1)
		return fmt.Sprintf(`{"items":%s,"page":%d,"page_count":3}`, itemsFrom(10*n-10), n)
	},
	"a flag and a page": func(r *http.Request) string {
		n := query(r, "page", 1)
		return fmt.Sprintf(`{"items":%s,"page":%d,"has_next":%t}`, itemsFrom(10*n-10), n, n < 3)
	},
	"no echo": func(r *http.Request) string {
		return fmt.Sprintf(`{"items":%s,"pageCount":3}`, itemsFrom(10*query(r, "page", 1)-10))
	},
	"Django": func(r *http.Request) string {
		n := query(r, "o", 0)
		return fmt.Sprintf(`{"results":%s,"next":%s}`, itemsFrom(n), nextOrNull(`"http://`+r.Host+`/?o=%d"`, n))
	},
	"Salesforce": func(r *http.Request) string {
		n := query(r, "o", 0)
		return fmt.Sprintf(`{"records":%s,"nextRecordsUrl":%s}`, itemsFrom(n), nextOrNull(`"/?o=%d"`, n))
	},
	"Kubernetes": func(r *http.Request) string {
		n := query(r, "NAME", 0)
		return fmt.Sprintf(`{"items":%s,"metadata":{"continue":%s}}`, itemsFrom(n), nextOrNull(`"%d"`, n))
	},
	"Stripe": func(r *http.Request) string {
		n := query(r, "NAME", 0)
		return fmt.Sprintf(`{"data":%s,"has_more":%t}`, itemsFrom(n), n+10 < listSize)
	},
	"GraphQL": func(r *http.Request) string {
		var variables struct{ After string }
		_ = json.NewDecoder(r.Body).Decode(&variables)
		n, _ := strconv.Atoi(variables.After)
		return fmt.Sprintf(`{"data":{"repo":{"runs":{"nodes":%s,"pageInfo":{"hasNextPage":%t,"endCursor":"%d"}}}}}`, itemsFrom(n), n+10 < listSize, min(n+10, listSize))
	},
}

func (p pagedService) serve(t *testing.T) string {
	return serve(t, routes{"/": func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, p(r)) }}) + "/"
}

// getsAll wants each item once, and no warning.
func (s *target) getsAll() {
	s.t.Helper()
	doc, err := s.poll()
	for id := 1; id <= listSize; id++ {
		if strings.Count(doc, fmt.Sprintf(`{"id":%d,`, id)) != 1 || s.warnings != "" {
			s.t.Fatalf("item %d is not there once in %s: %v %s", id, doc, err, s.warnings)
		}
	}
}

func TestFollowingAHintGivesTheWholeList(t *testing.T) {
	for name, service := range pagedServices {
		t.Run(name, func(t *testing.T) {
			url, hint := service.serve(t), ""
			plain := open(t, url)
			plain.Observe(Observer{Remark: func(text string) { hint = text }})
			if _, err := plain.poll(); err != nil || hint == "" {
				t.Fatalf("no hint: %v", err)
			}
			keys := []string{regexp.MustCompile(`pages: {[^}]*}`).FindString(hint)}
			if first := regexp.MustCompile(`and (\S+) in the url's query`).FindStringSubmatch(hint); first != nil {
				url += "?" + first[1]
			} else if strings.Contains(hint, "${pages.cursor}") {
				keys = append(keys, `body: {after: "${pages.cursor}"}`)
			}
			open(t, url, keys...).getsAll()
		})
	}
}

func TestPagesThatDoNotAddUp(t *testing.T) {
	for _, c := range []struct{ service, query, keys, fails, warns string }{
		{"Spring", "", "items: content, by: page, param: page, total: totalPages", "page=1 is not the first page; put page=0 in the url", ""},
		{"Spring", "", "items: content, by: page, param: page", "put page=0 in the url", ""},
		{"Spring's HAL", "", "items: _embedded.a, by: page, param: page, total: page.totalPages", "if the service counts from 0, put page=0 in the url", ""},
		{"SCIM", "", "items: Resources, by: offset, param: startIndex, total: totalResults", "", ""},
		{"SCIM", "", "items: Resources, by: offset, param: startIndex", "", ""},
		{"Jira", "?startAt=1", "items: issues, by: offset, param: startAt, total: total", "the pages have 24 items, but total 'total' is 25; if the service counts from 0", ""},
		{"Jira", "", "items: issues, by: offset, param: offset, total: total", "it says startAt is 0, as page 1 did; check that the service pages by a parameter named offset", ""},
		{"no echo", "", "items: items, by: page, param: p, total: pageCount", "", "page_count: every page seems to have the same items"},
		{"no echo", "", "items: items, by: page, param: p", "every page has the same items", ""},
		{"GraphQL", "", "items: data.repo.runs.nodes, by: cursor, param: after, from: data.repo.runs.pageInfo.endCursor", "write ${pages.cursor} there", ""},
	} {
		t.Run(c.service+c.query+" "+c.keys, func(t *testing.T) {
			s := open(t, pagedServices[c.service].serve(t)+c.query, "pages: {"+c.keys+"}")
			if c.fails+c.warns == "" {
				s.getsAll()
			} else if _, err := s.poll(); (err != nil) != (c.fails != "") || !strings.Contains(fmt.Sprint(err), c.fails) || !strings.Contains(s.warnings, c.warns) {
				t.Errorf("got %v, with the warnings %q", err, s.warnings)
			}
		})
	}
}

func TestAnEarlyEmptyPage(t *testing.T) {
	list := func(second string) *target {
		return open(t, byURI(t, map[string]string{"/?o=0": `{"r":[1,2],"n":3}`, "/?o=2": second})+"/", "pages: {items: r, by: offset, param: o, total: n}")
	}
	list(`{"r":[],"n":3}`).fails(pollerr.Parse, "the pages have 2 items, but total 'n' is 3")
	unsure, shrunk := list(`{"r":[]}`), list(`{"r":[],"n":2}`)
	unsure.gets(`{"r":[1,2],"n":3}`)
	if shrunk.gets(`{"r":[1,2],"n":3}`); !strings.HasPrefix(unsure.warnings, "page_count: the pages have 2 items") || shrunk.warnings != "" {
		t.Errorf("got the warnings %q and %q", unsure.warnings, shrunk.warnings)
	}
}

func TestEveryPageMustPassRequire(t *testing.T) {
	list := func(second string) *target {
		url := byURI(t, map[string]string{"/?p=1": `{"ok":true,"r":[1]}`, "/?p=2": second})
		return open(t, url+"/", "pages: {items: r, by: page, param: p}", "require: ok && r.length > 0")
	}
	list(`{"ok":true,"r":[]}`).gets(`{"ok":true,"r":[1]}`)
	list(`{"ok":false,"r":[]}`).fails(pollerr.Status, "page 2: the document does not pass require")
	list(`{"ok":false}`).fails(pollerr.Status, "page 2: the document does not pass require")
}

func TestANextPageAtTheHostHeaderIsTheTargetsOwn(t *testing.T) {
	open(t, pagedServices["Django"].serve(t), "headers: {Host: shop.invalid}", "pages: {items: results, by: url, from: next}").getsAll()
}

func TestAMisspeltMemberInTheFilterOfEach(t *testing.T) {
	s := open(t, serve(t, routes{"/": reply(`[{"id":1,"state":"on"}]`)}), `each: {path: '*[stat=="on"]', url: '/${each.item.id}'}`)
	if s.gets("[]"); !strings.Contains(s.warnings, "unknown_member: each: the filter compares stat, which no element has") {
		t.Error(s.warnings)
	}
}
