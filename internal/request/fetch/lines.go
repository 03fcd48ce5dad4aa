package fetch

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"

	"github.com/sidecar/sidecar/internal/format"
)

// Lines splits a recording into its documents, however the file was saved.
type Lines struct {
	// Charset is that of each line.
	Charset string
	maxSize int
	from    *bufio.Reader
	line    []byte
}

// NewLines undoes gzip and UTF-16, which must happen before lines can be told apart.
func NewLines(from *bufio.Reader, charset string, maxSize int) (*Lines, error) {
	if head, _ := from.Peek(len(gzipMark)); bytes.Equal(head, gzipMark) {
		z, err := gzip.NewReader(from)
		if err != nil {
			return nil, err
		}
		from = bufio.NewReader(z)
	}
	head, _ := from.Peek(4)
	switch {
	case bytes.HasPrefix(head, []byte(format.UTF8Mark)):
		charset = "utf-8"
	case bytes.IndexByte(head, 0) >= 0:
		wide, err := format.Encoding(head, "utf-16", "")
		if wide == nil {
			return nil, errors.Join(errors.New("the recording is not text"), err)
		}
		from, charset = bufio.NewReader(wide.NewDecoder().Reader(from)), "utf-8"
	}
	return &Lines{Charset: charset, maxSize: maxSize, from: from}, nil
}

// Next returns the next line, valid until the next call, or io.EOF. Of a line
// that is too large it keeps only enough to show that.
func (l *Lines) Next() ([]byte, error) {
	l.line = l.line[:0]
	for {
		part, more, err := l.from.ReadLine()
		if err != nil && (len(l.line) == 0 || !errors.Is(err, io.EOF)) {
			return nil, err
		}
		if len(l.line) <= l.maxSize {
			l.line = append(l.line, part...)
		}
		if !more {
			return l.line, nil
		}
	}
}
