package format

import (
	"bytes"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// convertHeaders leaves out cookies, which are credentials.
func convertHeaders(v *conversion) error {
	if v.Status == 0 {
		if err := v.readHeaders(); err != nil {
			return err
		}
	}
	v.write(`{"status":` + strconv.Itoa(v.Status) + `,"headers":{`)
	first := true
	for _, name := range slices.Sorted(maps.Keys(v.Header)) {
		if lower := strings.ToLower(name); lower != "cookie" && !strings.HasPrefix(lower, "set-cookie") {
			v.writeName([]byte(lower), first)
			v.writeString([]byte(strings.ToValidUTF8(strings.Join(v.Header[name], ", "), "\uFFFD")))
			first = false
		}
	}
	v.write("}}")
	return nil
}

// readHeaders takes the status and headers from a file as curl -i writes it. After redirects, the last reply counts.
func (v *conversion) readHeaders() error {
	inHeaders, number := false, 0
	for line := range bytes.Lines(v.Body) {
		text := strings.TrimSpace(string(line))
		name, value, isHeader := strings.Cut(text, ":")
		switch number++; {
		case !inHeaders && strings.HasPrefix(text, "HTTP/"):
			_, rest, _ := strings.Cut(text, " ")
			code, _, _ := strings.Cut(rest, " ")
			if v.Status, _ = strconv.Atoi(code); v.Status <= 0 {
				return v.malformed(number, "the status line has no status")
			}
			v.Header, inHeaders = http.Header{}, true
		case text == "":
			inHeaders = false
		case !inHeaders && v.Status != 0: // the body
			return nil
		case !inHeaders:
			return v.malformed(number, "expected a status line, such as HTTP/1.1 200 OK")
		case !isHeader:
			return v.malformed(number, "expected a header, as in Name: value")
		default:
			v.Header.Add(name, strings.TrimSpace(value))
		}
	}
	if v.Status == 0 {
		return errEmpty
	}
	return nil
}
