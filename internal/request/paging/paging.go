// Package paging makes one document of a list that comes in pages.
package paging

import (
	"bytes"
	"context"
	"fmt"
	"net/url"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
)

// A List is a request whose reply comes in pages.
type List struct {
	URL  *url.URL
	Host string // its header, if it has one
	// Get returns a page. step is such as "page 3".
	Get func(ctx context.Context, next Next, step string) (*fetch.Body, *pollerr.Error)
	// Require, if not nil, fails a reply that is a refusal.
	Require func(doc []byte) *pollerr.Error
}

// Next names a page, either by its URL or by the value for ${pages.cursor}.
type Next struct {
	URL    *url.URL
	Cursor jsonscan.Value
}

// Read returns the first page with the items of all pages in its array, or else
// the first failure. Besides that it holds two pages at most, all from parts.
func Read(ctx context.Context, p *recipe.Pages, list List, parts *fetch.Budget) (*fetch.Body, *pollerr.Error) {
	w, err := newWalk(p, list)
	if err != nil {
		return nil, err.At("page 1")
	}
	head, err := w.read(ctx)
	if err != nil {
		return nil, err
	}
	doc := head.body
	if w.next != nil {
		defer head.body.Release()
		doc = parts.Join()
		if err := (&joint{body: doc}).join(ctx, w, head); err != nil {
			doc.Release()
			return nil, err
		}
	}
	doc.Warnings = append(doc.Warnings, w.warnings...)
	return doc, nil
}

// A page is a reply, and where its items are.
type page struct {
	body  *fetch.Body
	start int
	array jsonscan.Value // or null
}

// elements returns them with the commas between.
func (p page) elements() []byte {
	if p.array.Kind() != jsonscan.Array {
		return nil
	}
	return bytes.TrimSpace(p.array[1 : len(p.array)-1])
}

func length(array jsonscan.Value) (n int) {
	for range array.Elements() {
		n++
	}
	return n
}

// findItems takes a missing array for an error, and not for the end: a reply of
// 200 that says "slow down" must not cut the list short in silence.
func findItems(body *fetch.Body, items *recipe.Finder) (page, *pollerr.Error) {
	found, why, err := items.First(body.Bytes())
	switch kind := found.Value.Kind(); {
	case err != nil:
		return page{}, err
	case kind == jsonscan.Absent:
		return page{}, misfit("items '%s' is not in the reply: %s", items.Path, why)
	case kind != jsonscan.Array && kind != jsonscan.Null || found.Start < 0:
		return page{}, misfit("items '%s' is not an array; give the path of the list that is paged", items.Path)
	}
	return page{body, found.Start, found.Value}, nil
}

func misfit(format string, args ...any) *pollerr.Error {
	return pollerr.From(fmt.Errorf(format, args...), pollerr.Parse, pollerr.Parsing)
}

// A joint is the document as far as it has been put together.
type joint struct {
	body  *fetch.Body
	comma []byte // nil until it has an item
}

func (j *joint) join(ctx context.Context, w *walk, head page) *pollerr.Error {
	doc := head.body.Bytes()
	j.body.At = head.body.At
	if err := j.body.Append(ctx, doc[:head.start], []byte("[")); err != nil {
		return err
	}
	if err := j.add(ctx, head); err != nil {
		return err
	}
	for w.next != nil {
		p, err := w.read(ctx)
		if err != nil {
			return err
		}
		err = j.add(ctx, p)
		if p.body.Release(); err != nil {
			return err.At(w.step())
		}
	}
	j.body.Stamp(head.body.At)
	return j.body.Append(ctx, []byte("]"), doc[head.start+len(head.array):])
}

func (j *joint) add(ctx context.Context, p page) *pollerr.Error {
	elements, comma := p.elements(), j.comma
	if len(elements) == 0 {
		return nil
	}
	j.comma = []byte(",")
	j.body.Stamp(p.body.At)
	return j.body.Append(ctx, comma, elements)
}
