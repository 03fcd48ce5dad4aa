package source

import (
	"context"
	"errors"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/http1"
)

// A result is the document of one of a target's requests, or the failure to get it.
type result struct {
	doc     *fetch.Body
	value   jsonscan.Value // doc, without the space around it
	failure *pollerr.Error
}

// readAll sends the target's requests side by side.
func (p *poll) readAll(ctx context.Context) (*fetch.Body, *pollerr.Error) {
	results, done := make([]result, len(p.requests)), make([]chan struct{}, len(p.requests))
	sending, abandon := http1.WithCancel(ctx)
	defer abandon()
	for i := range p.requests {
		done[i] = make(chan struct{})
		go func() {
			defer close(done[i])
			r, ctx := &p.requests[i], sending
			// One that hangs must leave the rules some time for the others.
			if deadline, _ := ctx.Deadline(); r.Optional {
				var cancel context.CancelFunc
				ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/10*9)
				defer cancel()
			}
			doc, err := p.readOne(ctx, r)
			results[i] = p.check(r, doc, err)
		}()
	}
	// In the order written, so that a service that is down gives the same error at each poll.
	for i, r := range p.requests {
		if !r.Optional {
			if <-done[i]; results[i].failure != nil {
				abandon()
				break
			}
		}
	}
	for i := range done {
		<-done[i]
	}
	return p.join(ctx, results, p.budget)
}

// check returns the result of r. Only a whole JSON value can be joined without changing what is around it.
func (s *Source) check(r *request, doc *fetch.Body, failure *pollerr.Error) result {
	var value jsonscan.Value
	if failure == nil {
		var err error
		if value, err = jsonscan.Parse(doc.Bytes()); errors.Is(err, jsonscan.ErrTooDeep) {
			failure = pollerr.From(err, pollerr.Limit, pollerr.Parsing)
		} else if err != nil {
			failure = pollerr.From(err, pollerr.Parse, pollerr.Parsing)
		} else {
			failure = s.require(r.Require, doc.Bytes())
		}
	}
	if failure != nil {
		doc.Release()
		return result{failure: failure.At(r.step())}
	}
	return result{doc: doc, value: value}
}

// require fails a document that does not pass rule, which may be nil.
func (s *Source) require(rule *extract.Rule, doc []byte) *pollerr.Error {
	if rule == nil {
		return nil
	}
	err := extract.Require(rule, extract.Document{Bytes: doc, Mask: s.mask})
	if _, refused := errors.AsType[*extract.Refusal](err); refused {
		e := pollerr.From(err, pollerr.Status, pollerr.Parsing)
		if s.requests[0].fixed.Explain {
			e.Words = excerpt.Cause(doc, s.mask)
		}
		return e
	} else if err != nil {
		return pollerr.From(err, pollerr.Parse, pollerr.Parsing)
	}
	return nil
}

// join releases the results, and returns an object with a member for each. An optional request that failed is unknown there.
func (s *Source) join(ctx context.Context, results []result, parts *fetch.Budget) (*fetch.Body, *pollerr.Error) {
	for _, r := range results {
		defer r.doc.Release()
	}
	if err := s.fatal(results); err != nil {
		return nil, err
	}
	doc, opener := parts.Join(), "{"
	var pieces [][]byte
	size := 0
	for i, r := range results {
		own := &s.requests[i]
		name := []byte(opener + jsonscan.Quote(own.Name) + ":")
		if size += len(name); r.failure != nil {
			r.value, doc.FailedItems = extract.AppendFault(nil, extract.Failed, r.failure.Message), append(doc.FailedItems, r.failure)
		} else {
			inherit(doc, r, own.step(), size)
		}
		pieces, size, opener = append(pieces, name, r.value), size+len(r.value), ","
	}
	if err := doc.Append(ctx, append(pieces, []byte("}"))...); err != nil {
		doc.Release()
		return nil, err
	}
	return doc, nil
}

// fatal returns the first failure of a request that is not optional. A service that answers none at all is down too.
func (s *Source) fatal(results []result) *pollerr.Error {
	answered := false
	for i, r := range results {
		if r.failure != nil && !s.requests[i].Optional {
			return r.failure
		}
		answered = answered || r.failure == nil || r.failure.Stage >= pollerr.Reading
	}
	if !answered {
		return results[0].failure
	}
	return nil
}

// inherit gives doc the times, the warnings and the failed items of a result that stands at start in it.
func inherit(doc *fetch.Body, r result, step string, start int) {
	if doc.At.IsZero() || r.doc.At.Before(doc.At) {
		doc.At = r.doc.At
	}
	doc.Parts, doc.GuessedCharset = append(doc.Parts, extract.Part{Start: start, At: r.doc.At}), doc.GuessedCharset || r.doc.GuessedCharset
	space, _ := jsonscan.Peek(r.doc.Bytes(), 0)
	for _, part := range r.doc.Parts {
		doc.Parts = append(doc.Parts, extract.Part{Start: start + max(part.Start-space, 0), At: part.At})
	}
	for _, w := range r.doc.Warnings {
		doc.Warnings = append(doc.Warnings, extract.DocumentWarning{Reason: w.Reason, Message: within(step, w.Message)})
	}
	for _, failure := range r.doc.FailedItems {
		doc.FailedItems = append(doc.FailedItems, failure.At(step))
	}
}
