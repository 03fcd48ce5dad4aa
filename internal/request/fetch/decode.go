package fetch

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"sync"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

var (
	gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}
	gzipMark    = []byte{0x1F, 0x8B}
)

// decode undoes gzip and converts to UTF-8.
func (b *Body) decode(ctx context.Context, r *Request, contentType string) error {
	// No text begins like gzip, and servers misreport it in both directions.
	if bytes.HasPrefix(b.data, gzipMark) {
		if err := b.gunzip(ctx, r.MaxSize); err != nil {
			return err
		}
	}
	switch from, err := format.Encoding(b.data, r.Charset, contentType); {
	case err != nil:
		return pollerr.From(err, pollerr.Parse, pollerr.Parsing)
	case from != nil:
		b.GuessedCharset = from == format.Guess
		return b.fill(ctx, from.NewDecoder().Reader(bytes.NewReader(b.data)), len(b.data)/2, r.MaxSize)
	case bytes.HasPrefix(b.data, []byte(format.UTF8Mark)):
		b.start = len(format.UTF8Mark)
	}
	return nil
}

// Convert replaces a reply with the JSON that c makes of it, of at most limit bytes. A file's status
// is 0. If saved is set, b may be that JSON already. After an error, b is only good for Release.
func (b *Body) Convert(ctx context.Context, c *format.Converter, status int, saved bool, limit int) ([]extract.DocumentWarning, *pollerr.Error) {
	reply := format.Reply{Body: b.Bytes(), Status: status, Header: b.Header, Saved: saved}
	if !c.Converts(reply) {
		return nil, c.Check(reply.Body)
	}
	scratch := b.budget.Hold()
	defer scratch.Release()
	if err := scratch.Resize(c.Scratch(reply)); err != nil {
		return nil, pollerr.From(err, pollerr.Limit, pollerr.Parsing)
	}
	defer b.discard(b.buffer)
	b.buffer, b.data, b.start, limit = nil, nil, 0, c.MaxSize(limit)
	return c.Convert(writerFunc(func(text []byte) (int, error) {
		if size := len(b.data) + len(text); size > limit {
			return 0, pollerr.New(pollerr.TooLarge, pollerr.Parsing,
				fmt.Sprintf("as JSON, the reply is larger than %d bytes; ask for less, or raise max_body_size", limit))
		} else if size > cap(b.data) {
			if err := b.reserve(ctx, max(size, min(2*len(b.data), limit))); err != nil {
				return 0, err
			}
		}
		b.data = append(b.data, text...)
		return len(text), nil
	}), reply)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(text []byte) (int, error) { return f(text) }

func (b *Body) gunzip(ctx context.Context, limit int) error {
	z := gzipReaders.Get().(*gzip.Reader)
	compressed := bytes.NewReader(b.data)
	defer gzipReaders.Put(z)
	defer compressed.Reset(nil) // or z would keep the buffer alive
	err := z.Reset(compressed)
	if err == nil {
		stated := binary.LittleEndian.Uint32(b.data[len(b.data)-4:]) // only a hint: it may be damaged
		err = b.fill(ctx, z, int(min(int64(stated), int64(limit))), limit)
	}
	if err != nil && !errors.As(err, new(*pollerr.Error)) {
		return pollerr.New(pollerr.Read, pollerr.Reading, fmt.Sprintf("the gzip data is damaged or cut short: %v", err))
	}
	return err
}
