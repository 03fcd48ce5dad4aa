package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"

	"github.com/sidecar/sidecar/internal/message/pollerr"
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
	file, size, err := OpenRegular(r.URL.Path)
	switch {
	case errors.Is(err, errIrregular):
		return nil, pollerr.From(err, pollerr.Read, pollerr.Reading)
	case err != nil:
		return nil, pollerr.From(err, pollerr.Connect, pollerr.Connecting)
	}
	defer file.Close()
	if size > int64(r.MaxSize) {
		return nil, tooLarge(r.MaxSize)
	}
	return readAll(ctx, file, int(size), r, budget)
}

var errIrregular = errors.New("is a pipe, a device or a directory; name a regular file")

// OpenRegular refuses whatever could block or never end, and returns the file with its size.
func OpenRegular(name string) (*os.File, int64, error) {
	// It looks before, since opening a device can act on it, and after, since the name may have moved.
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s %w", name, errIrregular)
	}
	file, err := os.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = fmt.Errorf("%s %w", name, errIrregular)
	}
	if err != nil {
		file.Close()
		return nil, 0, err
	}
	return file, info.Size(), nil
}
