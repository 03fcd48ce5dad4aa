package paging

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// Hint returns a sentence if doc seems to be only a part of its list, or else "".
// followed says that the target has pages, which then found no second one.
func Hint(doc *fetch.Body, followed bool) string {
	if followed && doc.Header == nil { // it was joined
		return ""
	}
	s := readEnvelope(doc.Bytes())
	sign, keys := s.evidence()
	if nextLink(doc.Header, doc.URL) != "" {
		sign, keys = "its Link header has a next page", "by: link}"
	}
	switch {
	case sign == "" || s.items == "":
		return ""
	case followed:
		return fmt.Sprintf("only one page was read, but %s; check pages", sign)
	}
	return fmt.Sprintf("the document looks paged (%s), so rules see only a part of the list; add pages: {items: %s, %s", sign, yamlfile.Quote(s.items), keys)
}

// isPointer is false for a time, which is when something runs next.
func isPointer(v jsonscan.Value) bool {
	_, notTime := time.Parse(time.RFC3339, string(v.Text()))
	return v.Kind() == jsonscan.String && len(v.Text()) > 0 && notTime != nil
}

// evidence returns the best sign of more pages, and the end of the advice: the keys that would follow
// them, and what else to write. It quotes no text of the document.
func (s *envelope) evidence() (sign, advice string) {
	const byName = "by: cursor, param: NAME, from: %s}, with the service's name for the cursor as NAME"
	offset, page := s.find(offsets, above(-1)), s.find(pageNumbers, above(-1))
	more := cmp.Or(s.find(moreFlags, is(jsonscan.True)).path, s.find(lastFlags, is(jsonscan.False)).path)
	if m := s.find(pointers, isPointer); m.value != nil {
		if text := string(m.value.Text()); strings.HasPrefix(text, "http") || strings.HasPrefix(text, "/") || strings.Contains(text, "?") {
			return m.path + " names a next page", "by: url, from: " + yamlfile.Quote(m.path) + "}"
		}
		return m.path + " names a next page", fmt.Sprintf(byName, yamlfile.Quote(m.path))
	}
	if m := s.find("endcursor", isPointer); m.value != nil && more != "" {
		return more + " says that there is more", "by: cursor, from: " + yamlfile.Quote(m.path) + `}, and "${pages.cursor}" as the variable for after in body`
	}
	if m := s.find(pageCounts, above(-1)); m.value != nil && (m.word != "pages" || page.value != nil) {
		if !above(1)(m.value) { // whatever a total says, which may count what a filter left out
			return "", ""
		}
		return fmt.Sprintf("%s is %s", m.path, m.value.Text()), counted("page", page, m.path)
	}
	if m := s.find(itemCounts, above(s.length)); m.value != nil {
		sign = fmt.Sprintf("%s is %s, but it has %d items", m.path, m.value.Text(), s.length)
		if page.value != nil && page.word != "number" {
			return sign, counted("page", page, "")
		} else if offset.value != nil || string(s.find(pageSizes, above(0)).value.Text()) == strconv.Itoa(s.length) {
			return sign, counted("offset", offset, m.path)
		}
	}
	flag := cmp.Or(more, s.find("nextpage", above(1)).path)
	if flag == "" {
		return "", ""
	}
	switch sign = flag + " says that there is more"; {
	case page.value != nil || more == "":
		return sign, counted("page", page, "")
	case offset.value != nil:
		return sign, counted("offset", offset, "")
	}
	return sign, fmt.Sprintf(byName, yamlfile.Quote(s.items+"[-1].id"))
}

// counted is the advice for a list by page or offset. echo, if there is one, is the reply's own position.
func counted(by string, echo member, total string) string {
	name, first := by, map[string]string{"page": "1", "offset": "0"}[by]
	if text := string(echo.value.Text()); text == "0" || text == "1" {
		first = text
	}
	if echo.value != nil && echo.word != "number" && echo.word != "currentpage" { // which are asked for as page
		name = echo.name
	}
	if total != "" {
		total = ", total: " + yamlfile.Quote(total)
	}
	return fmt.Sprintf("by: %s, param: %s%s}, and %[2]s=%[4]s in the url's query", by, name, total, first)
}
