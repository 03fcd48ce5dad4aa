// Package format turns a reply into the JSON document that rules read.
//
// Each format is a row of one table. A [Converter] is a format made ready for the
// rules of one target. Nothing after it knows which format a reply had.
package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"slices"
	"sync"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format/jmx"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// The formats, as a configuration names them.
const (
	JSON       = "json"
	NDJSON     = "ndjson"
	Jolokia    = string(jmx.Jolokia)
	Hadoop     = string(jmx.Hadoop)
	Prometheus = "prometheus"
	XML        = "xml"
	CSV        = "csv"
	Text       = "text"
	Headers    = "headers"
)

type format struct {
	name   string
	accept string // the Accept header; empty for the usual one, which asks for JSON
	// saved is the kind of the document that probe --save writes. It is Absent where
	// the reply is JSON already, and is saved as it came.
	saved   jsonscan.Kind
	convert func(*conversion) error
}

var formats = []format{
	{name: JSON},
	{name: NDJSON, convert: convertLines},
	{name: Jolokia, convert: convertBeans},
	{name: Hadoop, convert: convertBeans},
	{Prometheus, "text/plain;version=1.0.0;escaping=allow-utf-8, text/plain;version=0.0.4;q=0.9, */*;q=0.1", jsonscan.Object, convertPrometheus},
	{XML, "application/xml, text/xml, */*;q=0.5", jsonscan.Object, convertXML},
	{CSV, "text/csv, */*;q=0.5", jsonscan.Array, convertCSV},
	{Text, "text/plain, */*;q=0.5", jsonscan.Object, convertText},
	{Headers, "*/*", jsonscan.Object, convertHeaders},
}

// Names lists the formats.
func Names() []string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = f.name
	}
	return names
}

// Options say what will be read from a document. With none, all of a reply is converted.
type Options struct {
	// Rules are all that read the document, so what they cannot reach may be left out.
	Rules []*extract.Rule
	// Exported are the names of the series that the rules make.
	Exported []string
}

// A Converter is safe for concurrent use. The nil Converter leaves a reply as it is.
type Converter struct {
	format
	request  string     // the body that the format asks with
	beans    *jmx.Query // for Jolokia and Hadoop
	wanted   []string   // the sorted members that rules name, or nil for all
	exported []string
}

// New returns the Converter for one of Names, or nil for any other name.
func New(name string, o Options) *Converter {
	i := slices.IndexFunc(formats, func(f format) bool { return f.name == name })
	if i < 0 {
		return nil
	}
	c := &Converter{format: formats[i]}
	switch name {
	case Jolokia, Hadoop:
		if c.beans = jmx.NewQuery(jmx.Format(name), o.Rules); name == Jolokia && len(o.Rules) > 0 {
			c.request = c.beans.Request()
		}
	case Prometheus:
		c.wanted, c.exported = wantedMembers(o.Rules), o.Exported
	}
	return c
}

// Whole returns a Converter that asks as c does, but gives the document that people
// see, save and edit: all of the reply as JSON, or the reply itself if it is JSON or
// JSON lines. Passing that through c as a Saved reply gives what the rules read.
func (c *Converter) Whole() *Converter {
	if c == nil {
		return nil
	}
	whole := *c
	if whole.wanted = nil; c.saved == jsonscan.Absent {
		whole.convert, whole.name = nil, "" // so not even checked
	}
	return &whole
}

// Beans returns what the rules ask of a JMX agent, or nil for another format.
func (c *Converter) Beans() *jmx.Query {
	if c == nil {
		return nil
	}
	return c.beans
}

// Equal reports whether c and other make the same request and the same document.
func (c *Converter) Equal(other *Converter) bool {
	if c == nil || other == nil {
		return c == other
	}
	return c.name == other.name && c.request == other.request && c.beans.Equal(other.beans) &&
		slices.Equal(c.wanted, other.wanted) && slices.Equal(c.exported, other.exported)
}

// Request returns what the format adds to a request for u: headers, which the user's
// own replace, and a body to POST. Most formats add nothing, or only Accept.
func (c *Converter) Request(u *url.URL) (header map[string]string, body string) {
	switch {
	case c == nil:
	case c.request != "" && u != nil && u.Host != "":
		return map[string]string{"Origin": jmx.Origin(u)}, c.request
	case c.accept != "":
		return map[string]string{"Accept": c.accept}, ""
	}
	return nil, ""
}

// HeadersOnly reports whether a reply's body is of no use, and should not be read.
func (c *Converter) HeadersOnly() bool { return c != nil && c.name == Headers }

// A Reply is what a service answered, or a recording of that.
type Reply struct {
	Body   []byte // in UTF-8
	Status int    // zero, with no Header, for a file
	Header http.Header
	// Saved is set if Body may also be the JSON that probe --save wrote.
	Saved bool
}

// Converts reports whether r must go through Convert, or is the document already.
func (c *Converter) Converts(r Reply) bool {
	return c != nil && c.convert != nil && (!r.Saved || !c.IsSaved(r.Body))
}

// MaxSize returns how large a document may be, given max_body_size. JSON lines
// and beans are not held to that, since their reply is the document that users see.
func (c *Converter) MaxSize(maxBodySize int) int {
	if c.saved == jsonscan.Absent {
		return math.MaxInt32
	}
	return maxBodySize
}

// Document converts a reply in UTF-8 that is at hand, or takes the JSON that was saved of one.
func (c *Converter) Document(reply []byte) (extract.Document, error) {
	doc, failure := extract.Document{Bytes: reply}, c.Check(reply)
	if r := (Reply{Body: reply, Saved: true}); c.Converts(r) {
		var out bytes.Buffer
		doc.Warnings, failure = c.Convert(&out, r)
		doc.Bytes = out.Bytes()
	}
	if failure != nil {
		return extract.Document{}, failure
	}
	return doc, nil
}

// IsSaved reports whether doc is what c makes of a reply, rather than a reply.
func (c *Converter) IsSaved(doc []byte) bool {
	if c == nil || c.saved == jsonscan.Absent {
		return false
	}
	v, err := jsonscan.Parse(doc)
	return err == nil && v.Kind() == c.saved
}

// Scratch estimates the bytes that Convert holds while it works, apart from the reply and the document.
func (c *Converter) Scratch(r Reply) int {
	switch c.name {
	case XML:
		return xmlScratch(r.Body)
	case Prometheus, Jolokia, Hadoop:
		return len(r.Body) / 4
	}
	return 0
}

// A conversion is one call of Convert.
type conversion struct {
	*Converter
	Reply
	out      *bufio.Writer // keeps its first error, so single writes go unchecked
	warnings []extract.DocumentWarning
}

var writers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 4<<10) }}

// Convert writes the document for a reply that c Converts. An error
// from to, which is how a size limit is set, is returned as it is.
func (c *Converter) Convert(to io.Writer, r Reply) ([]extract.DocumentWarning, *pollerr.Error) {
	v := conversion{Converter: c, Reply: r, out: writers.Get().(*bufio.Writer)}
	defer writers.Put(v.out)
	defer v.out.Reset(nil)
	v.out.Reset(to)
	err := c.convert(&v)
	if err == nil {
		err = v.out.Flush()
	}
	if err == nil {
		return v.warnings, nil
	}
	reason := pollerr.Parse
	if errors.Is(err, jsonscan.ErrTooDeep) {
		reason = pollerr.Limit
	}
	return nil, pollerr.From(err, reason, pollerr.Parsing)
}

func convertBeans(v *conversion) error { return v.beans.Convert(v.out, v.Body) }

// write appends to the document. Convert learns of a failure when it flushes.
func (v *conversion) write(text string) { _, _ = v.out.WriteString(text) }

// writeBytes is write, for bytes.
func (v *conversion) writeBytes(text []byte) { _, _ = v.out.Write(text) }

// writeString appends text as a JSON string.
func (v *conversion) writeString(text []byte) {
	v.write(`"`)
	start := 0
	for i, c := range text {
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		v.writeBytes(text[start:i])
		switch start = i + 1; c {
		case '"', '\\':
			v.write(`\`)
			start = i
		case '\n':
			v.write(`\n`)
		default:
			v.writeBytes(fmt.Appendf(v.out.AvailableBuffer(), `\u%04x`, c))
		}
	}
	v.writeBytes(text[start:])
	v.write(`"`)
}

// writeName appends a member's name, after a comma unless it is the first.
func (v *conversion) writeName(name []byte, first bool) {
	v.writeComma(first)
	v.writeString(name)
	v.write(":")
}

func (v *conversion) writeComma(first bool) {
	if !first {
		v.write(",")
	}
}

// failed returns the error of an earlier write, for a converter whose output can far exceed its input.
func (v *conversion) failed() error {
	_, err := v.out.Write(nil)
	return err
}
