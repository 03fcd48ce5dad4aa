package exposition

import (
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// A text is a Sink that writes the text format, version 0.0.4.
type text struct {
	to   io.Writer
	err  error
	buf  []byte
	name string
	// The header waits for the family's first series.
	headed bool
	kind   Type
	help   string

	began   time.Time
	yielded time.Duration // when it last did, since began
}

const chunk = 32 << 10

// WriteText writes what export gives its Sink in the text format.
func WriteText(w io.Writer, export func(Sink)) error {
	return new(text).write(w, export)
}

func (t *text) write(w io.Writer, export func(Sink)) error {
	*t = text{to: w, buf: t.buf[:0], began: time.Now()}
	export(t)
	t.flush()
	t.to = nil
	return t.err
}

func (t *text) flush() {
	if t.err == nil {
		_, t.err = t.to.Write(t.buf)
	}
	t.buf = t.buf[:0]
}

func (t *text) Family(name string, kind Type, help string) {
	t.name, t.kind, t.help, t.headed = name, kind, help, false
}

var helpEscaper = strings.NewReplacer(`\`, `\\`, "\n", `\n`)

// begin returns the buffer with a new line's metric name at its end.
func (t *text) begin() []byte {
	b := t.buf
	if !t.headed {
		t.headed = true
		b = append(append(append(b, "# HELP "...), t.name...), ' ')
		b = append(append(b, helpEscaper.Replace(t.help)...), "\n# TYPE "...)
		b = append(append(append(append(b, t.name...), ' '), t.kind...), '\n')
	}
	return append(b, t.name...)
}

func (t *text) end(b []byte, value float64) {
	b = append(b, ' ')
	if math.Abs(value) < 1<<53 && value == float64(int64(value)) {
		b = strconv.AppendInt(b, int64(value), 10)
	} else {
		b = strconv.AppendFloat(b, value, 'g', -1, 64)
	}
	if t.buf = append(b, '\n'); len(t.buf) >= chunk {
		t.flush()
		t.yield()
	}
}

// yield lets polls go first, for a scrape's first second. Go alone would give it
// 10 ms at a time, and so a whole core that a large fleet cannot spare.
func (t *text) yield() {
	if now := time.Since(t.began); now < time.Second && now-t.yielded > time.Millisecond/2 {
		runtime.Gosched()
		t.yielded = time.Since(t.began)
	}
}

func (t *text) Sample(labels Labels, value float64) { t.end(appendLabels(t.begin(), labels), value) }

func appendLabels(b []byte, labels Labels) []byte {
	if labels == "" {
		return b
	}
	return append(append(append(b, '{'), labels...), '}')
}

func (t *text) SampleWith(labels Labels, name, text string, value float64) {
	t.end(append(labels.appendWith(append(t.begin(), '{'), name, text), '}'), value)
}

func (t *text) Distribution(labels Labels, d Distribution) {
	buckets := d.Counts
	if t.kind == Summary {
		buckets = nil
	}
	for i, count := range buckets {
		bound := math.Inf(1)
		if i < len(d.Bounds) {
			bound = d.Bounds[i]
		}
		b := append(append(t.begin(), "_bucket{"...), labels...)
		if labels != "" {
			b = append(b, ',')
		}
		t.end(append(strconv.AppendFloat(append(b, `le="`...), bound, 'g', -1, 64), `"}`...), count)
	}
	if !math.IsNaN(d.Sum) {
		t.end(appendLabels(append(t.begin(), "_sum"...), labels), d.Sum)
	}
	t.end(appendLabels(append(t.begin(), "_count"...), labels), d.Counts[len(d.Bounds)])
}
