package config

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/prometheus/common/model"
	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/message/spelling"
)

// scalar returns a value as it was written, so that 4.10 is not 4.1.
func (l *loader) scalar(f field, wanted string) (string, bool) {
	if !l.has(f, yaml.ScalarNode, wanted) {
		return "", false
	}
	text := f.node.Value
	first, _ := utf8.DecodeRuneInString(text)
	switch {
	case f.node.Style == 0 && strings.ContainsRune("“”„‘’", first):
		l.errorf(f.node.Line, "%s is in typographic quotes, which would become part of it; use straight ones", f.key)
	case !strings.HasPrefix(f.node.Tag, "!!"):
		l.errorf(f.node.Line, "%s begins with !, which YAML reads as a tag; put it in 'single quotes'", f.key)
	default:
		return text, true
	}
	return "", false
}

func (l *loader) text(f field) string {
	text, _ := l.scalar(f, "a text")
	return text
}

func (l *loader) texts(f field) []string {
	var texts []string
	for _, item := range l.list(f) {
		text := l.text(item)
		if slices.Contains(texts, text) {
			l.errorf(item.line, "%s has %q twice; remove one", f.key, text)
		}
		texts = append(texts, text)
	}
	return texts
}

func (l *loader) name(line int, fields fields) string {
	f, written := fields["name"]
	name, ok := l.scalar(f, "a text")
	if !written || ok && name == "" {
		l.errorf(line, "name is missing; add one")
	}
	return name
}

func (l *loader) choice(f field, choices ...string) string {
	text, ok := l.scalar(f, "one of "+strings.Join(choices, ", "))
	if ok && !slices.Contains(choices, text) {
		l.errorf(f.node.Line, "unknown %s %q; %s", f.key, text, spelling.Hint(text, choices))
		return ""
	}
	return text
}

func (l *loader) boolean(f field) bool {
	text, ok := l.scalar(f, "true or false")
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		if ok {
			l.errorf(f.node.Line, "%s is %q; write true or false", f.key, text)
		}
	}
	return false
}

func (l *loader) number(f field) (number.Number, bool) {
	text, ok := l.scalar(f, "a number")
	if !ok {
		return number.Number{}, false
	}
	plain := strings.ReplaceAll(text, "_", "")
	if f.node.Tag == "!!float" && strings.ContainsAny(plain, "nN") { // YAML's .inf and .nan
		plain = strings.Replace(plain, ".", "", 1)
	}
	n, ok := number.Parse([]byte(plain))
	if !ok {
		l.errorf(f.node.Line, "%s is %q; write a plain number, such as 1500 or 0.9", f.key, text)
	}
	return n, ok
}

func (l *loader) unsigned(f field) uint64 {
	n, ok := l.number(f)
	magnitude, negative, whole := n.Integer()
	if ok && (!whole || negative) {
		l.errorf(f.node.Line, "%s is %s; write a whole number from 0 to %d", f.key, n, uint64(math.MaxUint64))
		return 0
	}
	return magnitude
}

func (l *loader) integer(f field, least int) int {
	n, ok := l.number(f)
	switch _, _, whole := n.Integer(); {
	case !ok:
	case !whole || n.Float() > math.MaxInt32:
		l.errorf(f.node.Line, "%s is %s; write a whole number, at most %d", f.key, n, math.MaxInt32)
	case n.Float() < float64(least):
		l.errorf(f.node.Line, "%s is %s; write at least %d", f.key, n, least)
	default:
		return int(n.Float())
	}
	return max(least, 1)
}

func (l *loader) duration(f field, least time.Duration) time.Duration {
	text, ok := l.scalar(f, "a duration, such as 5s")
	d, err := time.ParseDuration(text)
	if days, modelErr := model.ParseDuration(text); modelErr == nil {
		d, err = time.Duration(days), nil
	}
	_, bare := number.Parse([]byte(text))
	switch {
	case !ok:
	case err != nil && bare:
		l.errorf(f.node.Line, "%s: %s has no unit; write %[2]ss for seconds, or %[2]sms", f.key, text)
	case err != nil:
		l.errorf(f.node.Line, "%s is %q; write a duration, such as 500ms, 5s or 1m30s", f.key, text)
	case d < least:
		l.errorf(f.node.Line, "%s is %s; write at least %s", f.key, text, least)
	default:
		return d
	}
	return max(least, time.Second)
}

// size is at most 512 MiB, so that offsets into a body fit 31 bits even after
// its conversion to UTF-8 has tripled it.
func (l *loader) size(f field) int {
	text, ok := l.scalar(f, "a size, such as 32MiB")
	n, valid := units.ParseSize(text)
	if ok && (!valid || n.Float() < 1 || n.Float() > 512<<20) {
		l.errorf(f.node.Line, "%s is %q; write a size from 1B to 512MiB, such as 32MiB", f.key, text)
		return 1
	}
	return int(n.Float())
}
