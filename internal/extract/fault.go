package extract

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A fault stands in a document for a value that could not be had. It is a JSON string that
// begins with one of these marks, so a document can be saved and read back with its faults.
var faultMarks = [...]string{Missing: `\u0000missing: `, WrongType: `\u0000type: `, Failed: `\u0000failed: `}

// AppendFault appends what stands in place of a value that could not be had. A path that
// reaches or crosses it fails with those words, and with that reason: Missing, WrongType or Failed.
func AppendFault(dst []byte, reason Reason, words string) []byte {
	return append(append(append(dst, '"'), faultMarks[reason]...), jsonscan.Quote(words)[1:]...)
}

// cutFault returns the reason and the escaped words in a string's content, or 0 if it is no fault.
func cutFault(raw []byte) (Reason, []byte) {
	for reason := Missing; reason <= Failed && raw[0] == '\\'; reason++ {
		if words, ok := bytes.CutPrefix(raw, []byte(faultMarks[reason])); ok {
			return reason, words
		}
	}
	return 0, nil
}

func isFault(raw []byte) bool {
	reason, _ := cutFault(raw)
	return reason != 0
}

// fault is cutFault for the value at a place.
func (r *Reader) fault(at place) (Reason, []byte) {
	if r.doc.Kind(at) != jsonscan.Absent {
		return 0, nil
	}
	raw := r.doc.Raw(at)
	return cutFault(raw[1 : len(raw)-1])
}
