package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// A Body is a reply in a borrowed buffer.
type Body struct {
	// GuessedCharset is set if the document was taken for Windows-1252 with nothing to say so.
	GuessedCharset bool
	// Status, Header and URL, which is the last of any redirects, are zero unless the Body is one HTTP reply.
	Status int
	Header http.Header
	URL    *url.URL
	// These are as in extract.Document.
	At       time.Time
	Parts    []extract.Part
	Warnings []extract.DocumentWarning
	Mask     func(string) string
	// FailedItems are the failed requests that the document was made without.
	FailedItems []*pollerr.Error

	data   []byte
	start  int // past a byte-order mark
	budget *Budget
	buffer *memory.Buffer // that data is in
	loan   memory.Loan
	size   int // as counted in a Budget for parts
}

// Bytes returns the document, or nil for a nil Body. It is valid until Release.
func (b *Body) Bytes() []byte {
	if b == nil {
		return nil
	}
	return b.data[b.start:]
}

var guessedCharset = []extract.DocumentWarning{{
	Reason:  "charset",
	Message: "the document is not UTF-8 and names no charset, so it was read as Windows-1252; set charset to say what it is",
}}

// Document returns b as the rules read it, which is empty for a nil Body. It is valid until Release.
func (b *Body) Document() extract.Document {
	if b == nil {
		return extract.Document{}
	}
	doc := extract.Document{Bytes: b.Bytes(), At: b.At, Parts: b.Parts, Warnings: b.Warnings, Mask: b.Mask}
	if b.GuessedCharset {
		doc.Warnings = slices.Concat(doc.Warnings, guessedCharset)
	}
	return doc
}

// Release gives the buffer back. It does nothing to a nil Body.
func (b *Body) Release() {
	if b == nil {
		return
	}
	b.discard(b.buffer)
	b.buffer, b.data, b.start = nil, nil, 0
	b.budget.count(b, 0)
}

// Append adds to a Body from Join, which it keeps within the limit given to Parts.
func (b *Body) Append(ctx context.Context, pieces ...[]byte) *pollerr.Error {
	size := len(b.data)
	for _, piece := range pieces {
		size += len(piece)
	}
	if size > b.budget.parts.limit {
		return tooLarge(b.budget.parts.limit)
	}
	if size > cap(b.data) {
		if err := b.reserve(ctx, max(size, min(2*len(b.data), b.budget.parts.limit))); err != nil {
			return pollerr.From(err, pollerr.Limit, pollerr.Reading)
		}
	}
	for _, piece := range pieces {
		b.data = append(b.data, piece...)
	}
	return nil
}

// Stamp says when what is appended from now on began to arrive.
func (b *Body) Stamp(at time.Time) {
	b.Parts = append(b.Parts, extract.Part{Start: len(b.data), At: at})
}

func tooLarge(limit int) *pollerr.Error {
	return pollerr.New(pollerr.TooLarge, pollerr.Reading, fmt.Sprintf("the body is larger than %d bytes; ask for less, or raise max_body_size", limit))
}

// fill replaces b's content with all of from, which may be reading the old content.
// It takes room for what is expected only once that begins to arrive, so a reply
// that stalls, or is small after all, holds none of the budget.
func (b *Body) fill(ctx context.Context, from io.Reader, expected, limit int) error {
	defer b.discard(b.buffer)
	b.buffer, b.data, b.start = nil, nil, 0
	if err := b.grow(ctx, min(expected, memory.SmallBuffer), limit); err != nil {
		return err
	}
	var spare []byte
	for {
		into := b.data[len(b.data):min(cap(b.data), limit)]
		full := len(into) == 0
		if full { // grow only if there is more
			spare = append(spare[:0], 0)
			into = spare
		}
		n, err := from.Read(into)
		if full && n > 0 {
			if len(b.data) == limit {
				return tooLarge(limit)
			}
			if err := b.grow(ctx, max(len(b.data)+1, expected), limit); err != nil {
				return err
			}
			b.data = append(b.data, spare...)
		} else {
			b.data = b.data[:len(b.data)+n]
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// grow makes room for size bytes. Past what was expected, it doubles.
func (b *Body) grow(ctx context.Context, size, limit int) error {
	if !b.budget.count(b, size) {
		return tooLarge(b.budget.parts.limit)
	}
	if size == len(b.data)+1 {
		size = min(2*size-2, limit)
	}
	return b.reserve(ctx, size)
}

func (b *Body) reserve(ctx context.Context, size int) error {
	lender, loan := b.budget.lender(&b.loan)
	buffer, err := lender.Borrow(ctx, loan, size)
	if err != nil {
		return err
	}
	b.data = append(buffer.Bytes, b.data...)
	b.discard(b.buffer)
	b.buffer = buffer
	return nil
}

func (b *Body) discard(buffer *memory.Buffer) {
	lender, loan := b.budget.lender(&b.loan)
	lender.Return(loan, buffer)
}
