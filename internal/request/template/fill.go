package template

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/request/localfile"
)

const maxFileSize = 1 << 20

// Values are what Refs stand for in one request.
type Values struct {
	Now time.Time
	// Login and Item have the text of each Ref of those kinds.
	Login, Item map[Ref]string
	// Cursor is a JSON string or number, or nil for the first page.
	Cursor jsonscan.Value
}

// Fill returns t with its values. No error quotes one.
func (t Text) Fill(v *Values) (string, error) {
	var out strings.Builder
	for _, p := range t {
		if out.WriteString(p.literal); p.ref.Kind == 0 {
			continue
		}
		if p.ref.Kind == Cursor && p.escape == asJSONValue { // which keeps its type
			out.WriteString(cmp.Or(string(v.Cursor), "null"))
			continue
		}
		value, err := v.of(p.ref)
		if err != nil {
			return "", err
		}
		if value, err = p.escape.apply(value); err != nil {
			return "", fmt.Errorf("%s %w", p.ref, err)
		}
		out.WriteString(value)
	}
	return out.String(), nil
}

func (v *Values) of(ref Ref) (string, error) {
	switch ref.Kind {
	case Time:
		value, _ := formatTime(v.Now.Add(ref.shift).UTC(), ref.Arg)
		return value, nil
	case Item:
		return v.Item[ref], nil
	case Cursor:
		if v.Cursor == nil {
			return "", nil
		}
		return string(v.Cursor.Text()), nil
	case File:
		value, err := ReadFile(ref.Arg)
		if err != nil {
			return "", fmt.Errorf("%s: %w", ref, err)
		}
		return value, nil
	}
	value, ok := v.Login[ref]
	if !ok {
		return "", fmt.Errorf("%s has no login to come from; add login", ref)
	}
	return value, nil
}

func formatTime(t time.Time, format string) (string, bool) {
	switch format {
	case "unix":
		return strconv.FormatInt(t.Unix(), 10), true
	case "unix_ms":
		return strconv.FormatInt(t.UnixMilli(), 10), true
	case "rfc3339":
		return t.Format(time.RFC3339), true
	case "date":
		return t.Format(time.DateOnly), true
	}
	return "", false
}

// ReadFile returns the value of a ${file:...}.
func ReadFile(name string) (string, error) {
	file, _, err := localfile.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if len(data) > maxFileSize {
		return "", fmt.Errorf("%s is larger than %d bytes; name a file that holds just the value", name, maxFileSize)
	}
	return Chomp(string(data)), err
}

// Chomp removes the last line end, which editors and servers add to a text that has none.
func Chomp(text string) string {
	if text, ok := strings.CutSuffix(text, "\n"); ok {
		return strings.TrimSuffix(text, "\r")
	}
	return text
}
