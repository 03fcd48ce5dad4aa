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

// A Get returns the reply from u, which it may change. step is such as "page 3".
type Get func(ctx context.Context, u *url.URL, step string) (*fetch.Body, *pollerr.Error)

// Read returns the first page with the items of all pages in its array, or else
// the first failure. Besides that it holds two pages at most, all from parts.
func Read(ctx context.Context, p *recipe.Pages, first *url.URL, get Get, parts *fetch.Budget) (*fetch.Body, *pollerr.Error) {
	w, err := newWalk(p, first)
	if err != nil {
		return nil, err.At("page 1")
	}
	head, err := w.read(ctx, get)
	if err != nil || w.next == nil {
		return head.body, err
	}
	defer head.body.Release()
	j := joint{body: parts.Join()}
	if err := j.join(ctx, w, get, head); err != nil {
		j.body.Release()
		return nil, err
	}
	return j.body, nil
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

func (j *joint) join(ctx context.Context, w *walk, get Get, head page) *pollerr.Error {
	doc := head.body.Bytes()
	if err := j.body.Append(ctx, doc[:head.start], []byte("[")); err != nil {
		return err
	}
	if err := j.add(ctx, head); err != nil {
		return err
	}
	for w.next != nil {
		p, err := w.read(ctx, get)
		if err != nil {
			return err
		}
		err = j.add(ctx, p)
		if p.body.Release(); err != nil {
			return err.At(w.step())
		}
	}
	return j.body.Append(ctx, []byte("]"), doc[head.start+len(head.array):])
}

func (j *joint) add(ctx context.Context, p page) *pollerr.Error {
	elements, comma := p.elements(), j.comma
	if len(elements) == 0 {
		return nil
	}
	j.comma = []byte(",")
	return j.body.Append(ctx, comma, elements)
}
