package extract

import "github.com/sidecar/sidecar/internal/extract/jsonscan"

// A Reshaper writes a reply again in the shape that the rules expect.
type Reshaper interface {
	// Reshape appends a JSON document to dst. It must be safe for concurrent use.
	Reshape(dst, doc []byte) ([]byte, error)
}

// faultMark begins the string that stands for a fault. UTF-8 has no such byte.
const faultMark = 0xFF

// AppendFault appends, for a Reshaper, what stands in place of a value that could
// not be had. A path that reaches or crosses it fails with that reason and those words.
func AppendFault(dst []byte, reason Reason, words string) []byte {
	return append(append(dst, '"', faultMark, '0'+byte(reason)), jsonscan.Quote(words)[1:]...)
}

// isFaultText reports whether the content of a string is what AppendFault writes.
func isFaultText(raw []byte) bool {
	return len(raw) >= 2 && raw[0] == faultMark && (raw[1] == '0'+byte(Missing) || raw[1] == '0'+byte(WrongType))
}

func (r *Reader) isFault(at place) bool { return r.kindAt(at) == jsonscan.Absent }

// fault returns a fault's reason, and its words, still escaped.
func (r *Reader) fault(at place) (Reason, []byte) {
	n := &r.nodes[at]
	raw := r.source(n)[n.start+1 : n.end-1]
	return Reason(raw[1] - '0'), raw[2:]
}
