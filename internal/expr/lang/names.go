package lang

import (
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// Segment spells a member's name as one step of a path: plain if that reads
// back as the same name, and quoted otherwise.
func Segment(member string) string {
	plain := member != "" && member != "$" && member != "@" && member != "^" &&
		member == strings.TrimSpace(member) &&
		!strings.ContainsAny(member, `.[]{}*"\`) &&
		!strings.ContainsFunc(member, func(r rune) bool { return !strconv.IsPrint(r) || r == '\uFFFD' })
	if plain {
		return member
	}
	return jsonscan.Quote(member)
}

// IsLabelName reports whether every version of Prometheus takes s as a label's name.
func IsLabelName(s string) bool {
	for i, c := range []byte(s) {
		if letter := c|0x20 >= 'a' && c|0x20 <= 'z'; !letter && c != '_' && (i == 0 || c-'0' > 9) {
			return false
		}
	}
	return s != "" && !strings.HasPrefix(s, "__")
}

// isHidden reports whether name is that of a wildcard which gives no label.
func isHidden(name string) bool { return strings.HasPrefix(name, "__") && IsLabelName("x"+name) }

// IndexOf returns the index that a name stands for on an array, if it is one.
func IndexOf(name string) (int, bool) {
	n, err := strconv.Atoi(name)
	return n, err == nil && strconv.Itoa(n) == name
}
