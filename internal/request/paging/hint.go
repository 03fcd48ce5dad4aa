package paging

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/request/fetch"
)

// The names that services use, in lower case and without _ or -.
const (
	wrappers    = "meta metadata responsemetadata pagination paging page pages pageinfo links cursor cursors next data result embedded"
	pointers    = "next nexturl nextlink @odata.nextlink nextpage nextpageurl nextpagetoken nexttoken nextcursor nextmarker continue continuationtoken"
	pageCounts  = "pagecount totalpages lastpage numpages pages"
	itemCounts  = "total totalcount totalitems totalresults totalelements totalentries count"
	offsets     = "offset startat start skip startindex"
	pageNumbers = "page currentpage pagenumber"
	pageSizes   = "limit perpage pagesize maxresults"
	moreFlags   = "hasmore hasnext hasnextpage istruncated"
	lastFlags   = "islast islastpage last"
)

// Hint returns a sentence if doc seems to be only a part of its list, or else "".
// followed says that the target has pages, which then found no second one.
func Hint(doc *fetch.Body, followed bool) string {
	if followed && doc.Header == nil { // it was joined
		return ""
	}
	root, _ := jsonscan.Parse(doc.Bytes())
	var s survey
	if root.Kind() == jsonscan.Array {
		s.items = "$"
	}
	s.visit(root, "", 0)
	sign, keys := s.evidence()
	if nextLink(doc.Header) != "" {
		sign, keys = "its Link header has a next page", "by: link"
	}
	switch {
	case sign == "" || s.items == "":
		return ""
	case followed:
		return fmt.Sprintf("only one page was read, but %s; check pages", sign)
	}
	return fmt.Sprintf("the document looks paged (%s), so rules see only a part of the list; add pages: {items: %s, %s}", sign, quote(s.items), keys)
}

// A survey notes the longest array near a document's root, and the plain values around it.
type survey struct {
	items   string
	length  int
	members []member
}

type member struct {
	name, word, path string
	value            jsonscan.Value
}

func among(list, word string) bool { return slices.Contains(strings.Fields(list), word) }

func (s *survey) visit(object jsonscan.Value, prefix string, depth int) {
	const deepest, most = 2, 200
	for key, value := range object.Members() {
		if len(s.members) == most {
			return
		}
		m := member{name: string(key.Text()), value: value}
		m.word, m.path = strings.NewReplacer("_", "", "-", "").Replace(strings.ToLower(m.name)), prefix+lang.Segment(m.name)
		if m.word == "href" && strings.HasSuffix(prefix, "next.") { // as in HAL
			m.word = "next"
		}
		if s.members = append(s.members, m); value.Kind() == jsonscan.Array {
			s.consider(m)
		} else if depth < deepest && among(wrappers, m.word) {
			s.visit(value, m.path+".", depth+1)
		}
	}
}

func (s *survey) consider(array member) {
	n := 0
	for range array.value.Elements() {
		n++
	}
	if n > s.length {
		s.items, s.length = array.path, n
	}
}

func (s *survey) find(list string, fits func(jsonscan.Value) bool) member {
	for _, m := range s.members {
		if among(list, m.word) && fits(m.value) {
			return m
		}
	}
	return member{}
}

func above(least int) func(jsonscan.Value) bool {
	return func(v jsonscan.Value) bool {
		n, ok := number.Parse(v.Text())
		return ok && n.Float() > float64(least)
	}
}

func is(kind jsonscan.Kind) func(jsonscan.Value) bool {
	return func(v jsonscan.Value) bool { return v.Kind() == kind }
}

// isPointer is false for a time, which is when something runs next.
func isPointer(v jsonscan.Value) bool {
	_, notTime := time.Parse(time.RFC3339, string(v.Text()))
	return v.Kind() == jsonscan.String && len(v.Text()) > 0 && notTime != nil
}

// evidence returns the best sign of more pages, with the keys that would follow them. It quotes no text of the document.
func (s *survey) evidence() (sign, keys string) {
	offset, page := s.find(offsets, above(-1)), s.find(pageNumbers, above(-1))
	byPage := "by: page, param: " + cmp.Or(page.name, "page")
	if m := s.find(pointers, isPointer); m.value != nil {
		if text := string(m.value.Text()); strings.HasPrefix(text, "http") || strings.HasPrefix(text, "/") || strings.Contains(text, "?") {
			return m.path + " names a next page", "by: url, from: " + quote(m.path)
		}
		return m.path + " names a next page", "by: cursor, param: NAME, from: " + quote(m.path)
	}
	if m := s.find(pageCounts, above(-1)); m.value != nil && (m.word != "pages" || page.value != nil) {
		if !above(1)(m.value) { // whatever a total says, which may count what a filter left out
			return "", ""
		}
		return fmt.Sprintf("%s is %s", m.path, m.value.Text()), byPage + ", total: " + quote(m.path)
	}
	if m := s.find(itemCounts, above(s.length)); m.value != nil {
		sign = fmt.Sprintf("%s is %s, but it has %d items", m.path, m.value.Text(), s.length)
		if page.value != nil {
			return sign, byPage
		} else if offset.value != nil || string(s.find(pageSizes, above(0)).value.Text()) == strconv.Itoa(s.length) {
			return sign, "by: offset, param: " + cmp.Or(offset.name, "offset") + ", total: " + quote(m.path)
		}
	}
	for _, m := range []member{s.find(moreFlags, is(jsonscan.True)), s.find(lastFlags, is(jsonscan.False)), s.find("nextpage", above(1))} {
		if m.value != nil {
			return fmt.Sprintf("%s is %s", m.path, m.value), "by: ..."
		}
	}
	return "", ""
}

func quote(path string) string {
	if strings.ContainsAny(path, `"'@[]{},:#`) {
		return "'" + strings.ReplaceAll(path, "'", "''") + "'"
	}
	return path
}
