package paging

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"math"
	"net/url"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
)

// maxURLLength keeps a reply from making a request of any size.
const maxURLLength = 64 << 10

// A walk goes from page to page.
type walk struct {
	*recipe.Pages
	items, from, total *recipe.Finder
	home               *url.URL

	next  *url.URL // nil at the end
	pages int      // asked for so far
	// For page and offset: param's first value and its next, and the last total, or -1.
	origin, position, size int
	// seen has the page's number for the hash of each URL or, if it counts, of each list of items.
	seen map[uint64]int
	seed maphash.Seed
}

func newWalk(p *recipe.Pages, home *url.URL) (*walk, *pollerr.Error) {
	w := &walk{
		Pages: p, items: p.Items.Compile(), from: p.From.Compile(), total: p.Total.Compile(),
		home: home, next: new(*home), size: -1, seen: map[uint64]int{}, seed: maphash.MakeSeed(),
	}
	if !w.counts() {
		w.seen[maphash.String(w.seed, home.String())] = 1
		return w, nil
	}
	if p.By == recipe.ByPage {
		w.origin = 1
	}
	if written, ok := param(home, p.Param); ok {
		n, err := strconv.ParseUint(written, 10, 30)
		if err != nil {
			return nil, misfit("the url's %s is not a whole number to count from; correct it, or leave it out", p.Param)
		}
		w.origin = int(n)
	}
	w.position, w.next = w.origin, withParam(home, p.Param, strconv.Itoa(w.origin))
	return w, nil
}

func (w *walk) counts() bool { return w.By == recipe.ByPage || w.By == recipe.ByOffset }

func (w *walk) step() string { return "page " + strconv.Itoa(w.pages) }

// read returns the next page, which the caller must Release, and finds the one after it.
func (w *walk) read(ctx context.Context, get Get) (page, *pollerr.Error) {
	w.pages++
	body, err := get(ctx, w.next, w.step())
	if err != nil {
		return page{}, err.At(w.step())
	}
	p, err := findItems(body, w.items)
	switch {
	case err != nil:
	case w.counts():
		w.next, err = w.count(p)
	default:
		w.next, err = w.follow(body)
	}
	if err != nil {
		body.Release()
		return page{}, err.At(w.step())
	}
	return p, nil
}

func limit(format string, args ...any) *pollerr.Error {
	return pollerr.From(fmt.Errorf(format, args...), pollerr.Limit, pollerr.Reading)
}

func (w *walk) tooMany() *pollerr.Error {
	return limit("there are more than %d pages; ask for larger ones, or raise max in pages", w.Max)
}

// count returns the page after p for the styles in which the client does the counting.
func (w *walk) count(p page) (*url.URL, *pollerr.Error) {
	if err := w.readTotal(p.body.Bytes()); err != nil {
		return nil, err
	}
	received := 0
	for range p.array.Elements() {
		received++
	}
	if received > 0 {
		// A service that does not know param sends its first page each time, and the sum would look right.
		hash := maphash.Bytes(w.seed, p.elements())
		if earlier, ok := w.seen[hash]; ok {
			return nil, limit("it has the same items as page %d; check that the service pages by a parameter named %s", earlier, w.Param)
		}
		w.seen[hash] = w.pages
	}
	var done, tooMany bool
	if w.By == recipe.ByOffset {
		w.position += received
		done = received == 0 || w.size >= 0 && w.position >= w.size
	} else {
		w.position++
		wanted := w.size - max(w.origin-1, 0) // they may be numbered from 0 or from 1
		done, tooMany = w.size < 0 && received == 0 || w.size >= 0 && w.pages >= wanted, wanted > w.Max
	}
	switch {
	case done:
		return nil, nil
	case tooMany, w.pages > w.Max, w.pages == w.Max && w.size >= 0: // with no total, it takes one more to see the end
		return nil, w.tooMany()
	}
	return withParam(w.home, w.Param, strconv.Itoa(w.position)), nil
}

// readTotal keeps an earlier total if there is none, since some services count only for the first page.
func (w *walk) readTotal(doc []byte) *pollerr.Error {
	if w.total == nil {
		return nil
	}
	text, err := w.total.Text(doc)
	if err != nil && w.size >= 0 {
		return nil
	}
	n, isNumber := number.Parse([]byte(text))
	if _, negative, whole := n.Integer(); err == nil && (!isNumber || negative || !whole) {
		err = errors.New("it is not a whole number")
	}
	if err != nil {
		return misfit("total '%s' cannot be read: %v", w.Total, err)
	}
	w.size = int(min(n.Float(), math.MaxInt32))
	return nil
}

// follow returns the page that the reply names.
func (w *walk) follow(body *fetch.Body) (*url.URL, *pollerr.Error) {
	text, err := w.pointer(body)
	if text == "" {
		return nil, err
	} else if len(text) > maxURLLength {
		return nil, limit("what names the next page is longer than %d bytes; check from", maxURLLength)
	}
	var next *url.URL
	if w.By == recipe.ByCursor {
		next = withParam(w.home, w.Param, text)
	} else if next, err = w.resolve(body.URL, text); err != nil {
		return nil, err
	}
	hash := maphash.String(w.seed, next.String())
	if earlier, ok := w.seen[hash]; ok {
		return nil, limit("it leads back to page %d, so the pages would never end; check from and param", earlier)
	}
	if w.seen[hash] = w.pages + 1; w.pages >= w.Max {
		return nil, w.tooMany()
	}
	return next, nil
}

// pointer returns the next page's URL or cursor, or "" if there is none.
func (w *walk) pointer(body *fetch.Body) (string, *pollerr.Error) {
	if w.By == recipe.ByLink {
		return nextLink(body.Header), nil
	}
	found, _, err := w.from.First(body.Bytes())
	switch kind := found.Value.Kind(); {
	case kind == jsonscan.Absent, kind == jsonscan.Null:
		return "", err
	case kind == jsonscan.String, kind == jsonscan.Number && w.By == recipe.ByCursor:
		return string(found.Value.Text()), nil
	}
	return "", misfit("from '%s' is not a text; give the path of the next page's %s", w.From, w.By)
}

func (w *walk) resolve(base *url.URL, text string) (*url.URL, *pollerr.Error) {
	next, err := base.Parse(strings.ReplaceAll(text, " ", "%20"))
	if err != nil {
		return nil, misfit("the next page's URL cannot be parsed; if it is only a token, write by: cursor")
	}
	if !fetch.SameOrigin(w.home, next) {
		origin := url.URL{Scheme: next.Scheme, Host: next.Host}
		refusal := fmt.Errorf("the next page is at another origin, %.200s, and is not fetched; if that is right, put it in the url", &origin)
		return nil, pollerr.From(refusal, pollerr.Status, pollerr.Reading)
	}
	next.User, next.Fragment, next.RawFragment = w.home.User, "", ""
	return next, nil
}
