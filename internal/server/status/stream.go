package status

import (
	"bytes"
	"encoding/json"
	"net/http"
)

// A stream writes nested objects whose last member is a long array, an element a line. Only flush and end wait for the client.
type stream struct {
	to      http.ResponseWriter
	pending bytes.Buffer
	encoder *json.Encoder // into pending
	follows bool          // the next element needs a comma
	err     error
}

func newStream(w http.ResponseWriter) *stream {
	s := &stream{to: w}
	s.encoder = json.NewEncoder(&s.pending)
	return s
}

// openObject writes the members of head, and starts the array that follows them.
func openObject[Head processJSON | targetJSON](s *stream, head Head, array string) {
	write(s, &head, "}\n")
	s.pending.WriteString(`,"` + array + "\":[\n")
	s.follows = false
}

func (s *stream) monitor(m *monitorJSON) {
	write(s, m, "\n")
	s.follows = true
}

// write adds an element, without its ending.
func write[Element processJSON | targetJSON | monitorJSON](s *stream, e *Element, ending string) {
	if s.follows {
		s.pending.WriteString(",\n")
	}
	if err := s.encoder.Encode(e); err != nil {
		panic(err) // a bug; net/http then breaks the connection, so the reply cannot pass for whole
	}
	s.pending.Truncate(s.pending.Len() - len(ending))
}

func (s *stream) closeObject() {
	s.pending.WriteString("]}")
	s.follows = true
	s.flush()
}

// flush sends what is pending, once that is worth a write.
func (s *stream) flush() {
	if s.err == nil && s.pending.Len() >= 32<<10 {
		_, s.err = s.pending.WriteTo(s.to)
	}
}

func (s *stream) end() {
	s.pending.WriteByte('\n')
	if s.err == nil {
		_, s.err = s.pending.WriteTo(s.to)
	}
}
