package paging

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/extract"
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
	List
	tally
	items, from, total *recipe.Finder

	next  *Next // nil at the end
	pages int   // asked for so far
	head  page  // the first, if it passes Require by itself
	// seen has the page's number for the hash of each URL, cursor or, if it counts, list of items.
	seen     map[uint64]int
	seed     maphash.Seed
	warnings []extract.DocumentWarning
}

func newWalk(p *recipe.Pages, list List) (*walk, *pollerr.Error) {
	w := &walk{
		Pages: p, List: list, items: p.Items.Compile(), from: p.From.Compile(), total: p.Total.Compile(),
		next: &Next{URL: new(*list.URL)}, seen: map[uint64]int{}, seed: maphash.MakeSeed(),
	}
	if w.Counts() {
		return w, w.startCount()
	}
	w.seen[maphash.String(w.seed, w.URL.String())] = 1
	return w, nil
}

func (w *walk) step() string { return "page " + strconv.Itoa(w.pages) }

// read returns the next page, which the caller must Release, and finds the one after it.
func (w *walk) read(ctx context.Context) (page, *pollerr.Error) {
	w.pages++
	body, err := w.Get(ctx, *w.next, w.step())
	if err != nil {
		return page{}, err.At(w.step())
	}
	p, err := findItems(body, w.items)
	switch err = cmp.Or(w.require(p, body), err); {
	case err != nil:
	case w.Counts():
		w.next, err = w.count(p)
	default:
		w.next, err = w.follow(p)
	}
	if err != nil {
		body.Release()
		return page{}, err.At(w.step())
	}
	return p, nil
}

// require fails a page that is a refusal, which would otherwise pass for the end. A test of the items,
// such as items.length > 0, is for the whole list, so a page may also pass with the first page's items.
func (w *walk) require(p page, body *fetch.Body) *pollerr.Error {
	doc := body.Bytes()
	if w.Require == nil || w.pages > 1 && w.head.body == nil {
		return nil
	}
	err := w.Require(doc)
	switch {
	case p.body == nil:
		return err
	case w.pages == 1 && err == nil:
		w.head = p
	case w.pages > 1 && err != nil && w.Require(slices.Concat(doc[:p.start], w.head.array, doc[p.start+len(p.array):])) != nil:
		return err
	}
	return nil
}

func limit(format string, args ...any) *pollerr.Error {
	return pollerr.From(fmt.Errorf(format, args...), pollerr.Limit, pollerr.Reading)
}

func (w *walk) tooMany() *pollerr.Error {
	return limit("there are more than %d pages; ask for larger ones, or raise max in pages", w.Max)
}

// follow returns the page that the reply names.
func (w *walk) follow(p page) (*Next, *pollerr.Error) {
	text, cursor, err := w.pointer(p.body)
	if text == "" {
		return nil, err
	} else if len(text) > maxURLLength {
		return nil, limit("what names the next page is longer than %d bytes; check from", maxURLLength)
	}
	next, advice := new(Next), "check from"
	switch {
	case w.By != recipe.ByCursor:
		if next.URL, err = w.resolve(p.body.URL, text); err != nil {
			return nil, err
		}
	case w.Param == "":
		next.Cursor, advice = bytes.Clone(cursor), "check from, and where ${pages.cursor} stands"
	default:
		next.URL = withParam(w.URL, w.Param, text)
		advice = "check from and param. If the service wants the cursor in the request's body, write ${pages.cursor} there, and remove param"
	}
	if next.URL != nil {
		text = next.URL.String()
	}
	hash := maphash.String(w.seed, text)
	if earlier, ok := w.seen[hash]; ok && earlier == w.pages && w.By == recipe.ByCursor && len(p.elements()) == 0 {
		return nil, nil // some services end by giving the same cursor again
	} else if ok {
		return nil, limit("it leads back to page %d, so the pages would never end; %s", earlier, advice)
	}
	if w.seen[hash] = w.pages + 1; w.pages >= w.Max {
		return nil, w.tooMany()
	}
	return next, nil
}

// pointer returns the next page's URL or cursor, or "" if there is none, and its value in the document.
func (w *walk) pointer(body *fetch.Body) (string, jsonscan.Value, *pollerr.Error) {
	if w.By == recipe.ByLink {
		return nextLink(body.Header, body.URL), nil, nil
	}
	found, _, err := w.from.First(body.Bytes())
	switch kind := found.Value.Kind(); {
	case kind == jsonscan.Absent, kind == jsonscan.Null:
		return "", nil, err
	case kind == jsonscan.String, kind == jsonscan.Number && w.By == recipe.ByCursor:
		return string(found.Value.Text()), found.Value, nil
	}
	return "", nil, misfit("from '%s' is not a text; give the path of the next page's %s", w.From, w.By)
}

func (w *walk) resolve(base *url.URL, text string) (*url.URL, *pollerr.Error) {
	next, err := base.Parse(strings.ReplaceAll(text, " ", "%20"))
	if err != nil {
		return nil, misfit("the next page's URL cannot be parsed; if it is only a token, write by: cursor")
	}
	// A service builds its links from the Host that it was sent.
	if (next.Scheme == "http" || next.Scheme == "https") && w.Host != "" && fetch.SameOrigin(&url.URL{Scheme: next.Scheme, Host: w.Host}, next) {
		next.Scheme, next.Host = w.URL.Scheme, w.URL.Host
	}
	if !fetch.SameOrigin(w.URL, next) {
		origin := url.URL{Scheme: next.Scheme, Host: next.Host}
		refusal := fmt.Errorf("the next page is at another origin, %.200s, and is not fetched; if that is right, put it in the url", &origin)
		return nil, pollerr.From(refusal, pollerr.Status, pollerr.Reading)
	}
	next.User, next.Fragment, next.RawFragment = w.URL.User, "", ""
	return next, nil
}
