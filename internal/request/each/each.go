// Package each makes one document of the replies about every item of a list.
package each

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/http1"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A Get returns the reply about the item with those values. It is called from several goroutines at once.
type Get func(ctx context.Context, values map[template.Ref]string, step string) (*fetch.Body, *pollerr.Error)

type item struct {
	value      jsonscan.Value
	start, end int       // of its reply among those of the round
	listed, at time.Time // when its page of the list, and its reply, began to arrive
	failure    *pollerr.Error
}

// A round asks about all items.
type round struct {
	get     Get
	refs    []template.Ref
	finders []*recipe.Finder // for each of refs

	mu sync.Mutex
	// replies are in the order of their arrival, so that none is held up by a slow one before it.
	replies *fetch.Body
}

// Read returns [{"item": ..., "reply": ...}] in the list's order. An item that is gone is
// left out. The reply of one that fails is unknown, and it is among the document's FailedItems.
func Read(ctx context.Context, e *recipe.Each, list *fetch.Body, get Get, parts *fetch.Budget) (*fetch.Body, *pollerr.Error) {
	items, warnings, err := find(e, list)
	if err != nil {
		return nil, err.At("each")
	}
	r := &round{get: get, refs: (&recipe.Recipe{Each: e}).Refs(template.Item), replies: parts.Join()}
	defer r.replies.Release()
	for _, ref := range r.refs {
		r.finders = append(r.finders, recipe.Path(ref.Arg).Compile())
	}
	if err := r.askAll(ctx, items, e.Concurrency); err != nil {
		return nil, err
	}
	doc := parts.Join()
	doc.At, doc.Warnings = list.At, list.Warnings
	for _, w := range warnings {
		doc.Warnings = append(doc.Warnings, extract.DocumentWarning{Reason: w.Reason, Message: "each: " + w.Message})
	}
	if err := r.write(ctx, doc, items); err != nil {
		doc.Release()
		return nil, err.At("each")
	}
	return doc, nil
}

func find(e *recipe.Each, list *fetch.Body) (items []item, _ []extract.DocumentWarning, _ *pollerr.Error) {
	listed, pages := list.At, list.Parts
	why, warnings, err := e.Path.Compile().Find(list.Bytes(), func(found extract.Found) bool {
		for ; len(pages) > 0 && pages[0].Start <= found.Start; pages = pages[1:] {
			listed = pages[0].At
		}
		items = append(items, item{value: found.Value, listed: listed})
		return len(items) <= e.Max
	})
	switch {
	case err != nil:
	case why != "":
		err = pollerr.From(fmt.Errorf("path '%s' is not in the reply: %s", e.Path, why), pollerr.Parse, pollerr.Parsing)
	case len(items) > e.Max:
		err = pollerr.From(fmt.Errorf("there are more than %d items; filter them in path, or raise max in each", e.Max), pollerr.Limit, pollerr.Parsing)
	}
	return items, warnings, err
}

// askAll returns only a failure that is the whole poll's.
func (r *round) askAll(ctx context.Context, items []item, concurrency int) *pollerr.Error {
	// An item that hangs must leave the rules some time for the others.
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/10*9)
		defer cancel()
	}
	ctx, abandon := http1.WithCancel(ctx)
	defer abandon()
	var (
		taken   atomic.Int64
		fatal   atomic.Pointer[pollerr.Error]
		running sync.WaitGroup
	)
	for range min(concurrency, len(items)) {
		running.Go(func() {
			for i := int(taken.Add(1)); i <= len(items) && fatal.Load() == nil; i = int(taken.Add(1)) {
				it := &items[i-1]
				it.failure = r.ask(ctx, it, i)
				if err := it.failure; err != nil && (err.Reason == pollerr.TooLarge || err == pollerr.ErrNoMemory) {
					fatal.CompareAndSwap(nil, err)
					abandon()
				}
			}
		})
	}
	running.Wait()
	return fatal.Load()
}

func (r *round) ask(ctx context.Context, it *item, ordinal int) *pollerr.Error {
	values, names := map[template.Ref]string{}, make([]string, len(r.refs))
	for i, ref := range r.refs {
		text, err := r.finders[i].Text(it.value)
		if err != nil {
			return pollerr.From(fmt.Errorf("item %d: %s cannot be read: %w", ordinal, ref, err), pollerr.Parse, pollerr.Parsing)
		}
		values[ref], names[i] = text, text
	}
	step := fmt.Sprintf("item %.100q", strings.Join(names, " "))
	body, failure := r.get(ctx, values, step)
	if failure != nil {
		return failure.At(step)
	}
	defer body.Release()
	// Only a whole value can be put into the document without changing what is around it.
	reply, err := jsonscan.Parse(body.Bytes())
	if err != nil {
		return pollerr.From(err, pollerr.Parse, pollerr.Parsing).At(step)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	it.start, it.at = len(r.replies.Bytes()), body.At
	if failure := r.replies.Append(ctx, reply); failure != nil {
		return failure.At(step)
	}
	it.end = it.start + len(reply)
	return nil
}

func (r *round) write(ctx context.Context, doc *fetch.Body, items []item) *pollerr.Error {
	err, opener, gone := doc.Append(ctx, []byte("[")), []byte(`{"item":`), 0
	for _, it := range items {
		var reply []byte
		switch {
		case err != nil:
			return err
		case it.failure == nil:
			reply = r.replies.Bytes()[it.start:it.end]
		case it.failure.Code == http.StatusNotFound:
			gone++
			continue
		default:
			doc.FailedItems, reply = append(doc.FailedItems, it.failure), extract.AppendFault(nil, extract.Failed, it.failure.Message)
		}
		doc.Stamp(it.listed)
		if err = doc.Append(ctx, opener, it.value, []byte(`,"reply":`)); err == nil {
			doc.Stamp(cmp.Or(it.at, it.listed))
			err = doc.Append(ctx, reply, []byte("}"))
		}
		opener = []byte(`,{"item":`)
	}
	if gone > 0 && gone == len(items) { // which is also what a mistake in the url looks like
		doc.FailedItems = []*pollerr.Error{pollerr.From(errors.New("each: every item answered 404, and is left out; check its url"), pollerr.Status, pollerr.Reading)}
	}
	if err != nil {
		return err
	}
	return doc.Append(ctx, []byte("]"))
}
