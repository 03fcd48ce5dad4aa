package format

import (
	"bytes"
)

// convertText writes a member for each key: value or key=value line, and the whole reply as #text.
func convertText(v *conversion) error {
	body := withLineFeeds(v.Body)
	if i := bytes.IndexByte(body, 0); i >= 0 {
		return v.malformed(lineAt(body, i), "it has a zero byte")
	}
	v.write("{")
	for line := range bytes.Lines(body) {
		if key, value, ok := cutField(line); ok {
			v.writeName(key, true)
			v.writeString(value)
			v.write(",")
		}
	}
	v.write(`"#text":`)
	v.writeString(body)
	v.write("}")
	return nil
}

func cutField(line []byte) (key, value []byte, ok bool) {
	i := bytes.IndexAny(line, ":=")
	if i < 0 {
		return nil, nil, false
	}
	key = bytes.TrimSpace(line[:i])
	return key, bytes.TrimSpace(line[i+1:]), len(key) > 0
}

// withLineFeeds returns body with the line ends of Windows and old Macs as \n. It copies only if there are any.
func withLineFeeds(body []byte) []byte {
	if bytes.IndexByte(body, '\r') < 0 {
		return body
	}
	out := make([]byte, 0, len(body))
	for found := true; found; {
		var line []byte
		line, body, found = bytes.Cut(body, []byte("\r"))
		if out = append(out, line...); found && !bytes.HasPrefix(body, []byte("\n")) {
			out = append(out, '\n')
		}
	}
	return out
}

// looksLikeText wants fields on at least half of the lines, and a number in one, which an error message seldom has.
func looksLikeText(head []byte) bool {
	lines, fields, hasNumber := 0, 0, false
	for line := range bytes.Lines(withLineFeeds(head)) {
		if _, value, ok := cutField(line); ok {
			first, _, _ := bytes.Cut(value, []byte(" "))
			fields, hasNumber = fields+1, hasNumber || isNumber(string(first))
		}
		if len(bytes.TrimSpace(line)) > 0 {
			lines++
		}
	}
	return hasNumber && 2*fields >= lines
}
