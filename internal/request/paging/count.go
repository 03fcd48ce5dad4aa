package paging

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"maps"
	"math"
	"strconv"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/recipe"
)

// A tally is what a walk by page or offset has counted, to be held against what the service says.
type tally struct {
	first, position int    // param's first value, and its next
	received        int    // items, on all pages
	empty           int    // the number of the first page with none, or 0
	size            int    // the last total, or -1
	drift           int    // how far the total has moved from page to page
	restated        bool   // the last page stated it
	echo            string // what the first page says about its own position
	// repeated has a hash of the values of each member that tells a page's items apart, while that is the same on every page.
	repeated map[string]uint64
}

// startCount reads param's first value.
func (w *walk) startCount() *pollerr.Error {
	if w.size = -1; w.By == recipe.ByPage {
		w.first = 1
	}
	if written, ok := param(w.URL, w.Param); ok {
		n, err := strconv.ParseUint(written, 10, 30)
		if err != nil {
			return misfit("the url's %s is not a whole number to count from; correct it, or leave it out", w.Param)
		}
		w.first = int(n)
	}
	w.position = w.first
	w.next.URL = withParam(w.URL, w.Param, strconv.Itoa(w.first))
	return nil
}

// count returns the page after p, for the styles in which the client does the counting.
func (w *walk) count(p page) (*Next, *pollerr.Error) {
	n := length(p.array)
	if err := cmp.Or(w.readTotal(p.body.Bytes()), w.checkPosition(p, n), w.checkRepeats(p, n)); err != nil {
		return nil, err
	}
	if w.received += n; n == 0 {
		w.empty = cmp.Or(w.empty, w.pages)
	}
	var done, tooMany bool
	if w.By == recipe.ByOffset {
		w.position += n
		done = n == 0 || w.size >= 0 && w.received >= w.wanted()
	} else {
		w.position++
		done, tooMany = w.size < 0 && n == 0 || w.size >= 0 && w.pages >= w.wanted(), w.wanted() > w.Max
	}
	switch {
	case done:
		return nil, w.addUp(n)
	case tooMany, w.pages > w.Max, w.pages == w.Max && w.size >= 0: // with no total, it takes one more to see the end
		if w.repeats() {
			return nil, limit("every page has the same items; %s", w.checkParam())
		}
		return nil, w.tooMany()
	}
	return &Next{URL: withParam(w.URL, w.Param, strconv.Itoa(w.position))}, nil
}

// wanted is how many pages or items total promises. A first value of 0 or 1 is where the service counts from.
func (w *walk) wanted() int {
	switch {
	case w.first <= 1:
		return w.size
	case w.By == recipe.ByPage:
		return w.size - w.first + 1
	}
	return w.size - w.first
}

// repeats reports whether all pages, of two or more, seem to have the same items.
func (w *walk) repeats() bool { return len(w.repeated) > 0 && w.pages > 1 }

func (w *walk) checkParam() string {
	return "check that the service pages by a parameter named " + w.Param
}

// addUp judges a finished walk, whose last page had that many items.
func (w *walk) addUp(last int) *pollerr.Error {
	var problem string
	switch {
	case w.size < 0 || w.first > 1:
	case w.By == recipe.ByOffset && max(w.received-w.size, w.size-w.received) > w.drift:
		problem = fmt.Sprintf("the pages have %d items, but total '%s' is %d", w.received, w.Total, w.size)
	// An empty list may have one page, and a total of items where pages were meant does no harm.
	case w.By == recipe.ByPage && w.empty > 0 && w.empty <= w.size && w.size > 1 && w.received != w.size:
		problem = fmt.Sprintf("page %d is empty, but total '%s' is %d pages", w.empty, w.Total, w.size)
	}
	if problem != "" {
		problem += fmt.Sprintf("; if the service counts from %d, put %s=%[1]d in the url, or else check total, and %s", 1-w.first, w.Param, w.checkParam())
		// Items after an empty page show a service that filters each page, or a list that changed.
		if w.restated && w.drift == 0 && (w.By == recipe.ByOffset || last == 0) {
			return misfit("%s", problem)
		}
	} else if w.repeats() {
		problem = "every page seems to have the same items; " + w.checkParam()
	}
	if problem != "" {
		w.warnings = []extract.DocumentWarning{{Reason: "page_count", Message: problem}}
	}
	return nil
}

// checkPosition holds the first two pages to what they say about themselves.
func (w *walk) checkPosition(p page, n int) *pollerr.Error {
	if w.pages > 2 || w.first > 1 {
		return nil
	}
	e := readEnvelope(p.body.Bytes())
	offset, echo := e.find(offsets, above(-1)), e.position()
	switch {
	case w.pages == 2 && echo != "" && echo == w.echo && n > 0:
		return limit("it says %s, as page 1 did; %s", echo, w.checkParam())
	case w.pages == 2:
	case w.first == 1 && e.find(firstFlags, is(jsonscan.False)).value != nil:
		return misfit("the service says that %s=1 is not the first page; put %[1]s=0 in the url", w.Param)
	case w.first == 0 && w.By == recipe.ByOffset && offset.name == w.Param && string(offset.value.Text()) == "1": // as SCIM answers 0
		w.first, w.position = 1, 1
	}
	w.echo = echo
	return nil
}

// checkRepeats notices a service that does not know param. That sends its first page each time, and the sum could look right.
func (w *walk) checkRepeats(p page, n int) *pollerr.Error {
	if n > 0 {
		hash := maphash.Bytes(w.seed, p.elements())
		if earlier, ok := w.seen[hash]; ok {
			return limit("it has the same items as page %d; %s", earlier, w.checkParam())
		}
		w.seen[hash] = w.pages
	}
	if w.pages == 1 {
		w.repeated = w.identities(p.array, n)
	} else if len(w.repeated) > 0 {
		own := w.identities(p.array, n)
		maps.DeleteFunc(w.repeated, func(name string, hash uint64) bool { return own[name] != hash })
	}
	return nil
}

// identities hashes, for each member in which the first few items all differ, their values and the page's length, n.
func (w *walk) identities(array jsonscan.Value, n int) map[string]uint64 {
	const mostItems, mostMembers = 8, 32
	values, items := map[string]map[string]bool{}, 0
	for item := range array.Elements() {
		for name, value := range item.Members() {
			if items == 0 && len(values) < mostMembers && len(value) < 200 {
				values[string(name)] = map[string]bool{}
			}
			if seen := values[string(name)]; seen != nil && len(value) < 200 {
				seen[string(value)] = true
			}
		}
		if items++; items == mostItems {
			break
		}
	}
	hashes := map[string]uint64{}
	for name, seen := range values {
		if items > 1 && len(seen) == items {
			hashes[name] = uint64(n)
			for value := range seen {
				hashes[name] += maphash.String(w.seed, value)
			}
		}
	}
	return hashes
}

// readTotal keeps an earlier total if there is none, since some services count only for the first page.
func (w *walk) readTotal(doc []byte) *pollerr.Error {
	if w.total == nil {
		return nil
	}
	text, err := w.total.Text(doc)
	if w.restated = err == nil; err != nil && w.size >= 0 {
		return nil
	}
	n, isNumber := number.Parse([]byte(text))
	if _, negative, whole := n.Integer(); err == nil && (!isNumber || negative || !whole) {
		err = errors.New("it is not a whole number")
	}
	if err != nil {
		return misfit("total '%s' cannot be read: %v", w.Total, err)
	}
	size := int(min(n.Float(), math.MaxInt32))
	if w.size >= 0 {
		w.drift += max(size-w.size, w.size-size)
	}
	w.size = size
	return nil
}
