package jmx

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/excerpt"
)

type cause uint8

const (
	none cause = iota
	noBean
	noAttribute
	broken
)

// A failure is the agent's account of why it has no value. The zero failure is none.
type failure struct {
	cause       cause
	class, text []byte // the text may be empty, or repeat the class
}

// Jolokia's errors have no codes fine enough, so their words decide.
var causes = []struct {
	class, text string // how the one ends, or the other begins
	cause       cause
}{
	{class: ".InstanceNotFoundException", cause: noBean},
	{class: ".AttributeNotFoundException", cause: noAttribute},
	{text: "javax.management.InstanceNotFoundException", cause: noBean},
	{text: "javax.management.AttributeNotFoundException", cause: noAttribute},
	{text: "java.lang.IllegalArgumentException : No matching attributes", cause: noAttribute},
	{text: "No matching attributes", cause: noAttribute},
}

func newFailure(class, text []byte) failure {
	for _, c := range causes {
		if c.class != "" && bytes.HasSuffix(class, []byte(c.class)) || c.text != "" && bytes.HasPrefix(text, []byte(c.text)) {
			return failure{c.cause, class, text}
		}
	}
	return failure{broken, class, text}
}

// words cuts the account short, since it can list every bean of a pattern.
func (f failure) words() string {
	const most = 300
	class := f.class[:min(len(f.class), most)]
	if len(class) > 0 && !bytes.HasPrefix(f.text, class) {
		return string(class) + ": " + excerpt.Of(f.text, most)
	}
	return excerpt.Of(f.text, most)
}

// unwrap tells a value from what Jolokia writes in place of one.
func unwrap(v jsonscan.Value) (jsonscan.Value, failure) {
	switch v.Kind() {
	case jsonscan.String:
		return v, failureIn(v)
	case jsonscan.Object:
		// At the agent's maxDepth, true is written as a text.
		if bytes.Contains(v, []byte(`".error"`)) && string(bytes.Trim(v.Member(".error"), `"`)) == "true" {
			return v, newFailure(v.Member("error_type").Text(), v.Member("error").Text())
		}
		if digits := soleMember(v, []byte("bigint")); digits.Kind() == jsonscan.String {
			return digits, failure{}
		}
	}
	return v, failure{}
}

// failureIn knows the texts of Jolokia 1.x and early 2.x, and those of the agent's limits.
func failureIn(v jsonscan.Value) failure {
	switch {
	case bytes.HasPrefix(v, []byte(`"ERROR: `)) && bytes.HasSuffix(v, []byte(`)"`)):
		const opening = " (class "
		text := v.Text()[len("ERROR: "):]
		if i := bytes.LastIndex(text, []byte(opening)); i >= 0 {
			return newFailure(text[i+len(opening):len(text)-1], text[:i])
		}
	case bytes.HasPrefix(v, []byte(`"{\"`)) && bytes.Contains(v, []byte(`\".error\":true`)): // beyond maxDepth
		if inner, err := jsonscan.Parse(v.Text()); err == nil && inner.Kind() == jsonscan.Object {
			_, f := unwrap(inner)
			return f
		}
	case string(v) == `"Unsupported"`, string(v) == `"[Object limit exceeded]"`, bytes.HasPrefix(v, []byte(`"[Depth limit `)):
		return failure{cause: broken, text: v.Text()}
	}
	return failure{}
}

// soleMember returns the member of an object that has no other.
func soleMember(v jsonscan.Value, name []byte) (found jsonscan.Value) {
	for key, value := range v.Members() {
		if found != nil || !bytes.Equal(key.Text(), name) {
			return nil
		}
		found = value
	}
	return found
}
