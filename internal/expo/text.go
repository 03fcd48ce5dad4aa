package expo

import (
	"io"
	"math"
	"strconv"
	"strings"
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
}

const chunk = 32 << 10

// WriteText writes what export gives its Sink in the text format.
func WriteText(w io.Writer, export func(Sink)) error {
	return new(text).write(w, export)
}

func (t *text) write(w io.Writer, export func(Sink)) error {
	*t = text{to: w, buf: t.buf[:0]}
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
	}
}

func (t *text) Sample(labels Labels, value float64) {
	b := t.begin()
	if labels != "" {
		b = append(append(append(b, '{'), labels...), '}')
	}
	t.end(b, value)
}

func (t *text) SampleWith(labels Labels, name, text string, value float64) {
	t.end(append(labels.appendWith(append(t.begin(), '{'), name, text), '}'), value)
}

func (t *text) Buckets(bounds []float64, counts []uint64, sum float64) {
	for i, count := range counts {
		bound := math.Inf(1)
		if i < len(bounds) {
			bound = bounds[i]
		}
		b := strconv.AppendFloat(append(t.begin(), `_bucket{le="`...), bound, 'g', -1, 64)
		t.end(append(b, `"}`...), float64(count))
	}
	t.end(append(t.begin(), "_sum"...), sum)
	t.end(append(t.begin(), "_count"...), float64(counts[len(bounds)]))
}
