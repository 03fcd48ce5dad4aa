package format

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// convertLines makes one array of values that each begin a line.
func convertLines(v *conversion) error {
	s := jsonscan.Scanner{Src: v.Body}
	i, _ := jsonscan.Peek(v.Body, 0)
	if i == len(v.Body) { // as likely a service in trouble as an empty list
		v.writeBytes(extract.AppendFault(nil, extract.Missing, "the document has no lines; if that means that there are none, add default: 0"))
		return nil
	}
	for before := "["; i < len(v.Body); before = "," {
		end := s.Skip(i, 1)
		if end < 0 {
			if err := notJSON(v.Body); err != nil && before == "[" {
				return err
			}
			return s.Err()
		}
		v.write(before)
		v.writeBytes(v.Body[i:end])
		if i, _ = jsonscan.Peek(v.Body, end); i < len(v.Body) && bytes.IndexByte(v.Body[end:i], '\n') < 0 {
			s.Expected(i, "the end of the line")
			return s.Err()
		}
	}
	v.write("]")
	return nil
}
