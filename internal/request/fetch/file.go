package fetch

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/localfile"
)

// ReadAll treats a file like the body of a reply to r. Any error is a *pollerr.Error.
func ReadAll(ctx context.Context, from io.Reader, r *Request) (*Body, error) {
	return readAll(ctx, from, 0, r, nil)
}

func readAll(ctx context.Context, from io.Reader, expected int, r *Request, budget *Budget) (*Body, error) {
	body := &Body{budget: budget}
	err := body.fill(ctx, from, expected, r.MaxSize)
	if err == nil {
		err = body.decode(ctx, r, "")
	}
	if err != nil {
		body.Release()
		return nil, pollerr.From(err, pollerr.Read, pollerr.Reading)
	}
	return body, nil
}

// ReadFile is Fetch for a file: URL.
func ReadFile(ctx context.Context, r *Request, budget *Budget) (*Body, error) {
	ctx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	file, size, err := localfile.Open(r.URL.Path)
	switch {
	case errors.Is(err, localfile.ErrIrregular):
		return nil, pollerr.From(err, pollerr.Read, pollerr.Reading)
	case err != nil:
		return nil, pollerr.From(err, pollerr.Connect, pollerr.Connecting)
	}
	defer file.Close()
	if size > int64(r.MaxSize) {
		return nil, tooLarge(r.MaxSize)
	}
	at := time.Now()
	body, err := readAll(ctx, file, int(size), r, budget)
	if err == nil {
		body.At = at
	}
	return body, err
}
