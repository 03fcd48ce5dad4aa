package units

import (
	"bytes"
	"time"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// No layout takes a zone's abbreviation alone, other than UTC and GMT: CST is
// three different zones. A fraction may follow the seconds in all of them.
var (
	yearFirst = withZones("2006-01-02T15:04:05", "2006-01-02 15:04:05", "2006-01-02T15:04", "2006-01-02 15:04",
		"2006-01-02", "2006/01/02 15:04:05", "2006/01/02", "20060102T150405")
	monthByName = append(withZones("Mon, 2 Jan 2006 15:04:05", "2 Jan 2006 15:04:05", "02/Jan/2006:15:04:05", "Mon Jan _2 15:04:05 2006"),
		"Mon Jan _2 15:04:05 UTC 2006", "Mon Jan _2 15:04:05 GMT 2006", "Mon Jan _2 15:04:05 -0700 2006")
)

func withZones(layouts ...string) []string {
	var all []string
	for _, zone := range []string{"Z07:00", "", "Z0700", "Z07", " Z07:00", " Z0700", " UTC", " GMT"} {
		for _, layout := range layouts {
			all = append(all, layout+zone)
		}
	}
	return all
}

func parseTimestamp(text []byte) (number.Number, bool) {
	if len(text) < len("2006-01-02") || len(text) > 100 {
		return number.Number{}, false
	}
	layouts := monthByName
	if digits(text, 0) >= len("2006") {
		layouts, text = yearFirst, withoutZoneName(text)
		if bytes.ContainsAny(text, "tz") { // RFC 3339 allows them
			text = bytes.ToUpper(text)
		}
	}
	for _, layout := range layouts {
		if t, err := time.ParseInLocation(layout, string(text), time.UTC); err == nil {
			return number.Float(float64(t.Unix()) + float64(t.Nanosecond())/1e9), true
		}
	}
	return number.Number{}, false
}

// withoutZoneName drops what follows a numeric offset: Java's [Europe/Paris], Go's CET m=+0.1.
func withoutZoneName(text []byte) []byte {
	const afterDate = len("2006-01-02")
	offset := bytes.IndexAny(text[afterDate:], "+-Z")
	if offset < 0 {
		return text
	}
	offset += afterDate
	if end := bytes.IndexAny(text[offset:], " ["); end >= 0 {
		if name := text[offset+end:]; name[0] == '[' || text[offset-1] == ' ' {
			return text[:offset+end]
		}
	}
	return text
}
