package fetch

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"mime"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

var (
	gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}
	utf8Mark    = []byte("\uFEFF")
	gzipMark    = []byte{0x1F, 0x8B}
)

// A guess is an encoding that nothing has named.
type guess struct{ encoding.Encoding }

var lastResort encoding.Encoding = guess{charmap.Windows1252}

// decode undoes gzip and converts to UTF-8.
func (b *Body) decode(ctx context.Context, r *Request, contentType string) error {
	// No JSON begins like gzip, and servers misreport it in both directions.
	if bytes.HasPrefix(b.data, gzipMark) {
		if err := b.gunzip(ctx, r.MaxSize); err != nil {
			return err
		}
	}
	if bytes.HasPrefix(b.data, utf8Mark) {
		b.start = len(utf8Mark)
		return nil
	}
	from, err := encodingOf(b.data, cmp.Or(r.Charset, charsetOf(contentType)))
	if from == nil {
		return err
	}
	b.GuessedCharset = from == lastResort
	return b.fill(ctx, from.NewDecoder().Reader(bytes.NewReader(b.data)), len(b.data)/2, r.MaxSize)
}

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

func charsetOf(contentType string) string {
	if !strings.Contains(contentType, ";") {
		return ""
	}
	_, params, _ := mime.ParseMediaType(contentType)
	return params["charset"]
}

// encodingOf returns what data must be converted from, or nil if it is UTF-8.
// A byte-order mark counts first, then charset, then the bytes themselves.
func encodingOf(data []byte, charset string) (encoding.Encoding, error) {
	if len(data) < 2 || bytes.HasPrefix(data, utf8Mark) {
		return nil, nil
	}
	if len(data) >= 4 && (data[0] == 0 && data[1] == 0 || data[2] == 0 && data[3] == 0) {
		return nil, pollerr.New(pollerr.Parse, pollerr.Parsing, "the document is UTF-32 or not text; have it sent as UTF-8")
	}
	// JSON begins with ASCII, so in UTF-16 one of its first two bytes is zero.
	order, marked := unicode.LittleEndian, data[0] == 0xFF && data[1] == 0xFE || data[0] == 0xFE && data[1] == 0xFF
	if data[0] == 0 {
		order = unicode.BigEndian
	}
	if marked {
		return unicode.UTF16(order, unicode.UseBOM), nil
	}
	switch strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(charset), "-", ""), "_", "") {
	case "utf8", "utf8mb3", "utf8mb4":
		return nil, nil
	case "utf16":
		return unicode.UTF16(order, unicode.IgnoreBOM), nil
	case "utf16le":
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case "utf16be":
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case "iso88591", "latin1":
		return unlessASCII(data, charmap.ISO8859_1), nil
	case "windows1252", "cp1252":
		return unlessASCII(data, charmap.Windows1252), nil
	case "", "usascii", "ascii":
	default:
		if !utf8.Valid(data) {
			return nil, pollerr.New(pollerr.Parse, pollerr.Parsing, fmt.Sprintf("the reply's charset, %.40q, is not supported; if it is wrong, set charset", charset))
		}
	}
	switch {
	case data[0] == 0 || data[1] == 0:
		return unicode.UTF16(order, unicode.IgnoreBOM), nil
	case utf8.Valid(data), hasMultiByte(data):
		return nil, nil
	}
	return lastResort, nil
}

// hasMultiByte tells UTF-8 with a damaged character, as in a text that was cut
// to length, from Windows-1252, whose letters hardly ever line up as one.
func hasMultiByte(data []byte) bool {
	for i, c := range data {
		if c >= 0xC2 {
			if _, size := utf8.DecodeRune(data[i:]); size > 1 {
				return true
			}
		}
	}
	return false
}

func isASCII(data []byte) bool {
	return !slices.ContainsFunc(data, func(c byte) bool { return c >= utf8.RuneSelf })
}

func unlessASCII(data []byte, e encoding.Encoding) encoding.Encoding {
	if isASCII(data) {
		return nil
	}
	return e
}
