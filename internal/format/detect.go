package format

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format/jmx"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// HTML is what Detect calls a web page. It is no format.
const HTML = "html"

// sampleSize is how much of a reply is looked at to tell what it is.
const sampleSize = 64 << 10

// Detect returns the format that a reply in UTF-8 looks like, or HTML, or "" if it cannot tell.
func Detect(body []byte) string {
	if _, err := jsonscan.Parse(body); err == nil {
		if beans := jmx.Detect(body); beans != "" {
			return string(beans)
		}
		return JSON
	}
	head := bytes.TrimSpace(sample(body))
	firstLine, _, _ := bytes.Cut(head, []byte("\n"))
	switch {
	case len(head) == 0 || bytes.IndexByte(head, 0) >= 0:
		return ""
	case head[0] == '<':
		return detectMarkup(head)
	case bytes.HasPrefix(head, []byte("HTTP/")):
		return Headers
	case looksLikePrometheus(head):
		return Prometheus
	case isContainer(firstLine):
		return NDJSON
	case bytes.Contains(firstLine, []byte("{")) || head[0] == '[' && !bytes.HasSuffix(bytes.TrimSpace(firstLine), []byte("]")):
		return "" // damaged or wrapped JSON
	case looksLikeCSV(head):
		return CSV
	case looksLikeText(head):
		return Text
	}
	return ""
}

// sample returns the start of body, in whole lines if it has any.
func sample(body []byte) []byte {
	if len(body) <= sampleSize {
		return body
	}
	if end := bytes.LastIndexByte(body[:sampleSize], '\n'); end > 0 {
		return body[:end]
	}
	return body[:sampleSize]
}

func isContainer(doc []byte) bool {
	v, err := jsonscan.Parse(doc)
	return err == nil && (v.Kind() == jsonscan.Object || v.Kind() == jsonscan.Array)
}

// detectMarkup goes by the first tag, since a page may lack its html element.
func detectMarkup(head []byte) string {
	pageTags := []string{"html", "head", "body", "title", "meta", "script", "div", "h1", "h2", "p", "br", "b", "pre", "center"}
	for tag := range bytes.SplitSeq(head[1:], []byte("<")) {
		name := bytes.ToLower(tag[:min(len(tag), 20)])
		if bytes.HasPrefix(name, []byte("!doctype html")) {
			return HTML
		}
		if end := bytes.IndexAny(name, " \t\r\n/>"); end >= 0 {
			name = name[:end]
		}
		if slices.Contains(pageTags, string(name)) {
			return HTML
		} else if len(name) > 0 && name[0] != '?' && name[0] != '!' {
			break
		}
	}
	return XML
}

func describe(format string) string {
	switch format {
	case HTML:
		return "an HTML page"
	case Prometheus:
		return "in Prometheus's text format"
	case XML:
		return "XML"
	case CSV:
		return "CSV"
	case Text:
		return "plain text"
	case Headers:
		return "a reply's headers"
	case NDJSON:
		return "JSON lines"
	}
	return "JSON"
}

// mismatch says that a reply is in the format found, and what to do.
func mismatch(found, wanted string) error {
	fix := "set format: " + found
	if found == HTML {
		fix = "check the url, and whether it needs a login"
	}
	return fmt.Errorf("the document is %s, not %s; %s", describe(found), describe(wanted), fix)
}

// Check fails a reply that c takes for JSON, but that is plainly in another format.
func (c *Converter) Check(body []byte) *pollerr.Error {
	if c == nil || c.name != JSON {
		return nil
	}
	return notJSON(body)
}

// notJSON costs nothing for a reply that begins as an object or an array does.
func notJSON(body []byte) *pollerr.Error {
	if _, first := jsonscan.Peek(body, 0); first == '{' || first == '[' {
		return nil
	}
	if found := Detect(body); found != "" && found != JSON {
		return pollerr.From(mismatch(found, JSON), pollerr.Parse, pollerr.Parsing)
	}
	return nil
}

// malformed returns the error for a reply that is not of its format. It quotes
// none of the reply, which may hold secrets.
func (v *conversion) malformed(line int, cause string) error {
	if found := Detect(v.Body); found != "" && found != v.name && (found != Text || line == 1) {
		return fmt.Errorf("line %d: %w", line, mismatch(found, v.name))
	}
	return fmt.Errorf("the document is not %s at line %d: %s", describe(v.name), line, cause)
}

// lineAt returns the number of the line that holds the byte at offset.
func lineAt(body []byte, offset int) int { return 1 + bytes.Count(body[:offset], []byte("\n")) }
