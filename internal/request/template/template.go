// Package template fills the ${...} of a request's texts.
//
// An environment variable is replaced once, when a [Text] is parsed. A [Ref] is
// replaced at each use, and escaped for the place where it stands.
package template

import (
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"golang.org/x/net/http/httpguts"

	"github.com/sidecar/sidecar/internal/expr/lang"
)

// A Text is plain data, so reflect.DeepEqual compares two.
type Text []part

// A part is a literal, and then perhaps a Ref.
type part struct {
	literal string
	ref     Ref
	escape  escape
}

// A Kind is where a Ref's value comes from.
type Kind uint8

// The kinds, with what their Arg is. The zero Kind is no Ref.
const (
	Time        Kind = iota + 1 // a format
	File                        // a file's name
	LoginBody                   // a path, or "" for the whole text
	LoginHeader                 // a header's name
	LoginCookie                 // a cookie's name
	Item                        // a path
	Cursor                      // none
)

// LoginKinds are those whose values come from a login.
var LoginKinds = []Kind{LoginBody, LoginHeader, LoginCookie}

// A Ref is one ${...} that is not an environment variable.
type Ref struct {
	Kind    Kind
	Arg     string
	shift   time.Duration
	written string
}

func (r Ref) String() string { return "${" + r.written + "}" }

// ErrStray is a ${ that begins nothing known. It quotes none of it, since it may be within a secret.
var ErrStray = errors.New("a ${ that does not begin a ${VARIABLE}; write $${ for a literal one")

// Literal returns a Text with no Ref.
func Literal(text string) Text { return Text{{literal: text}} }

// FromFile returns the Text that is a file's content.
func FromFile(name string) Text {
	return Text{{ref: Ref{Kind: File, Arg: name, written: "file:" + name}}}
}

// Parse asks variable for each ${VAR}, and takes the names of files from dir.
// An error's text follows "has".
func Parse(text, dir string, variable func(name string) string) (Text, error) {
	var t Text
	var literal strings.Builder
	for {
		before, after, found := strings.Cut(text, "${")
		if !found {
			return append(t, part{literal: literal.String() + text}), nil
		}
		if plain, escaped := strings.CutSuffix(before, "$"); escaped {
			literal.WriteString(plain + "${")
			text = after
			continue
		}
		inside, after, closed := strings.Cut(after, "}")
		if !closed || inside == "" {
			return nil, ErrStray
		}
		literal.WriteString(before)
		if text = after; lang.IsLabelName("v" + inside) {
			literal.WriteString(variable(inside))
			continue
		}
		ref, err := parseRef(inside, dir)
		if errors.Is(err, ErrStray) {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("%s, which is not known: %w", ref, err)
		}
		t = append(t, part{literal: literal.String(), ref: ref})
		literal.Reset()
	}
}

func parseRef(text, dir string) (ref Ref, err error) {
	ref.written = text
	end := strings.IndexAny(text, ":.+-")
	if end < 0 {
		return ref, ErrStray
	}
	switch word, rest := text[:end], text[end:]; word {
	case "time":
		ref.Kind = Time
		ref.shift, ref.Arg, err = parseTime(rest)
	case "file":
		if ref.Kind, ref.Arg = File, rest[1:]; rest[0] != ':' || ref.Arg == "" || strings.Contains(rest, "${") {
			err = errors.New("write ${file:PATH}, with a plain path")
		} else if !filepath.IsAbs(ref.Arg) {
			ref.Arg = filepath.Join(dir, ref.Arg)
		}
	case "login":
		if name, ok := strings.CutPrefix(rest, ".header."); ok && httpguts.ValidHeaderFieldName(name) {
			ref.Kind, ref.Arg = LoginHeader, name
		} else if name, ok := strings.CutPrefix(rest, ".cookie."); ok && name != "" {
			ref.Kind, ref.Arg = LoginCookie, name
		} else if ref.Kind = LoginBody; rest != ".body" {
			ref.Arg, err = pathAfter(rest, ".body", "write ${login.body}, ${login.body.PATH}, ${login.header.NAME} or ${login.cookie.NAME}")
		}
	case "each":
		ref.Kind = Item
		ref.Arg, err = pathAfter(rest, ".item", "write ${each.item} or ${each.item.PATH}")
	case "pages":
		if ref.Kind = Cursor; rest != ".cursor" {
			err = errors.New("write ${pages.cursor}")
		}
	default:
		err = ErrStray
	}
	return ref, err
}

func parseTime(text string) (shift time.Duration, format string, err error) {
	offset, format, _ := strings.Cut(text, ":")
	if _, ok := formatTime(time.Time{}, format); !ok {
		return 0, "", errors.New("end it in :unix, :unix_ms, :rfc3339 or :date, as in ${time-5m:rfc3339}")
	}
	if offset == "" {
		return 0, format, nil
	}
	shift, err = time.ParseDuration(offset)
	if days, daysErr := model.ParseDuration(offset[1:]); daysErr == nil {
		if shift, err = time.Duration(days), nil; offset[0] == '-' {
			shift = -shift
		}
	}
	if err != nil || offset[0] == '.' {
		return 0, "", errors.New("shift the time by a duration with its unit, as in ${time-5m:unix} or ${time+1d:date}")
	}
	return shift, format, nil
}

func pathAfter(text, prefix, fix string) (string, error) {
	steps, ok := strings.CutPrefix(text, prefix)
	if !ok || steps != "" && steps[0] != '.' && steps[0] != '[' {
		return "", errors.New(fix)
	}
	_, err := lang.ParsePath("$" + steps)
	return "$" + steps, err
}

// Refs yields those in t.
func (t Text) Refs() iter.Seq[Ref] {
	return func(yield func(Ref) bool) {
		for _, p := range t {
			if p.ref.Kind != 0 && !yield(p.ref) {
				return
			}
		}
	}
}

// Varies reports whether t has a Ref.
func (t Text) Varies() bool {
	for range t.Refs() {
		return true
	}
	return false
}

// String returns t with each Ref as it was written, escaped as its value would be.
// It may hold an environment variable's secret.
func (t Text) String() string {
	var out strings.Builder
	for _, p := range t {
		if out.WriteString(p.literal); p.ref.Kind != 0 {
			written, _ := p.escape.apply(p.ref.String())
			out.WriteString(written)
		}
	}
	return out.String()
}
