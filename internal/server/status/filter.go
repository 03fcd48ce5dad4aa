package status

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
)

// A filter passes a row that holds each of its words, in any case.
type filter struct {
	words [][]byte
	row   []byte // reused, since rows are matched under a target's lock
}

// newFilter also splits at commas and braces, so that a series' labels can be pasted in.
func newFilter(query string) *filter {
	return &filter{words: bytes.FieldsFunc(appendLower(nil, query), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(",{}", r)
	})}
}

func (f *filter) off() bool { return len(f.words) == 0 }

func (f *filter) passes(texts ...string) bool {
	f.row = f.row[:0]
	for _, text := range texts {
		f.row = append(appendLower(f.row, text), ' ')
	}
	for _, word := range f.words {
		if !bytes.Contains(f.row, word) {
			return false
		}
	}
	return true
}

func appendLower(dst []byte, text string) []byte {
	for _, r := range text {
		switch {
		case r >= utf8.RuneSelf:
			dst = utf8.AppendRune(dst, unicode.ToLower(r))
		case 'A' <= r && r <= 'Z':
			dst = append(dst, byte(r)+'a'-'A')
		default:
			dst = append(dst, byte(r))
		}
	}
	return dst
}

func (f *filter) instance(i alarm.Instance) bool {
	if f.off() {
		return true
	}
	firing := ""
	if i.State.Firing() {
		firing = "firing"
	}
	return f.passes(string(i.Labels), `target="`+i.Target+`"`, history.Level(i), firing, string(i.State.Failure()))
}

func (f *filter) target(t *targetView) bool {
	if f.off() {
		return true
	}
	texts := []string{string(exposition.NewLabels(t.Config.Labels, map[string]string{"target": t.name})), t.url(), t.health()}
	if t.Failure != nil {
		texts = append(texts, t.Failure.Reason.String(), t.Failure.Error())
	}
	for _, p := range slices.Concat(t.Problems, t.Warnings) {
		texts = append(texts, p.Name, p.Reason, p.Message)
	}
	return f.passes(append(texts, t.empty...)...)
}

// event matches the labels that its instance's series have. settings is nil if the target is gone.
func (f *filter) event(e alarm.Event, settings *config.Module) bool {
	if f.off() {
		return true
	}
	sets := []map[string]string{{"target": e.Target, "monitor": e.Monitor, "severity": e.Severity}}
	if settings != nil {
		sets = append(sets, settings.Labels)
		for _, m := range settings.Monitors {
			if m.Name == e.Monitor {
				sets = append(sets, m.Labels)
			}
		}
	}
	return f.passes(string(exposition.NewLabels(sets...)), string(e.Labels), string(e.Kind), string(e.Reason))
}
