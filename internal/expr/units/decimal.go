package units

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// groupMarks separate thousands whichever the decimal mark is.
var groupMarks = []string{" ", "\u00A0", "\u202F", "\u2009", "'", "’"}

// decimalWith reads numbers as a locale writes them. It is strict about groups,
// since that is all that tells 1.5 from 1.500 when the wrong mark was chosen.
func decimalWith(point byte, group string) func([]byte) (number.Number, bool) {
	return func(text []byte) (number.Number, bool) {
		text, negative := number.CutSign(text)
		end := digits(text, 0)
		plain, rest := append(make([]byte, 0, 32), text[:end]...), text[end:]
		if mark := groupMark(rest, group); mark != "" && end >= 1 && end <= 3 && text[0] != '0' {
			for bytes.HasPrefix(rest, []byte(mark)) && digits(rest, len(mark)) == len(mark)+3 {
				plain, rest = append(plain, rest[len(mark):len(mark)+3]...), rest[len(mark)+3:]
			}
		}
		if len(rest) > 1 && rest[0] == point && digits(rest, 1) == len(rest) {
			plain, rest = append(append(plain, '.'), rest[1:]...), nil
		}
		n, ok := number.Parse(plain)
		if negative {
			n = n.Negated()
		}
		return n, ok && len(rest) == 0
	}
}

func groupMark(text []byte, own string) string {
	if bytes.HasPrefix(text, []byte(own)) {
		return own
	}
	for _, mark := range groupMarks {
		if bytes.HasPrefix(text, []byte(mark)) {
			return mark
		}
	}
	return ""
}
