package format

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

var errEmpty = errors.New("the document is empty")

// convertCSV writes an object for each row below the header.
func convertCSV(v *conversion) error {
	body := withLineFeeds(v.Body)
	switch _, first := jsonscan.Peek(body, 0); { // either would pass for a table of one column
	case first == '<' && bytes.Contains(body, []byte("</")), (first == '{' || first == '[') && isContainer(body):
		return v.malformed(1, "expected a header")
	case bytes.IndexByte(body, 0) >= 0:
		return v.malformed(lineAt(body, bytes.IndexByte(body, 0)), "it has a zero byte; save it as CSV, not as a workbook")
	}
	separator, rows := sampleRows(sample(body))
	t := newTable(body, separator)
	var header []string
	for range titleRows(rows) + 1 {
		if header = slices.Clone(t.next()); header == nil {
			return v.tableError(t)
		}
	}
	header[0] = strings.TrimSpace(strings.TrimPrefix(header[0], "#"))
	names, seen := make([]string, len(header)), map[string]int{}
	for i, name := range header {
		if name == "" {
			continue
		} else if seen[name] > 0 {
			return v.malformed(t.line(), fmt.Sprintf("columns %d and %d of the header have the same name; rename one", seen[name], i+1))
		}
		names[i], seen[name] = jsonscan.Quote(name)+":", i+1
	}
	v.write("[")
	for first := true; v.failed() == nil; first = false {
		row := t.next()
		if row == nil {
			break
		}
		if len(row) < width(header) || width(row) > len(header) {
			return v.malformed(t.line(), fmt.Sprintf("the row has %d cells, but the header has %d", len(row), len(header)))
		}
		v.writeComma(first)
		v.writeRow(names, row)
	}
	if v.write("]"); t.err != nil {
		return v.tableError(t)
	}
	return nil
}

func (v *conversion) writeRow(names, row []string) {
	v.write("{")
	first := true
	for i, name := range names {
		if name == "" {
			continue
		}
		v.writeComma(first)
		if v.write(name); row[i] == "" {
			v.write("null")
		} else {
			v.writeString([]byte(row[i]))
		}
		first = false
	}
	v.write("}")
}

func (v *conversion) tableError(t *table) error {
	if e, ok := errors.AsType[*csv.ParseError](t.err); ok {
		return v.malformed(e.StartLine, e.Err.Error())
	}
	return errEmpty
}

// A table reads the rows that are not blank.
type table struct {
	*csv.Reader
	err error
}

func newTable(body []byte, separator rune) *table {
	r := csv.NewReader(bytes.NewReader(body))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord, r.TrimLeadingSpace = separator, -1, true, separator != '\t'
	return &table{Reader: r}
}

// next returns a row's trimmed cells, valid until the next call, or nil at the end or at an error.
func (t *table) next() []string {
	for {
		row, err := t.Read()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				t.err = err
			}
			return nil
		}
		for i := range row {
			row[i] = strings.TrimSpace(row[i])
		}
		if width(row) > 0 {
			return row
		}
	}
}

func (t *table) line() int {
	line, _ := t.FieldPos(0)
	return line
}

// width counts a row's cells up to the last that is not empty.
func width(row []string) int {
	n := len(row)
	for n > 0 && row[n-1] == "" {
		n--
	}
	return n
}

// sampleRows returns the separator that gives the most rows of one length, and the first rows as it splits them.
// The comma loses a tie, since it is also found within numbers and sentences.
func sampleRows(head []byte) (separator rune, rows [][]string) {
	const enough = 30
	best := -1
	for _, candidate := range "\t;," {
		t, alike, score := newTable(head, candidate), map[int]int{}, 0
		var split [][]string
		for row := t.next(); row != nil && len(split) < enough; row = t.next() {
			if split = append(split, slices.Clone(row)); len(row) > 1 {
				alike[len(row)]++
				score = max(score, alike[len(row)])
			}
		}
		if score > best || best == 0 {
			separator, rows, best = candidate, split, score
		}
	}
	return separator, rows
}

// titleRows counts the rows above the header: those with one cell, before a row that names several columns.
func titleRows(rows [][]string) int {
	n := 0
	for n < len(rows) && (width(rows[n]) == 1 || isProse(rows[n:])) {
		n++
	}
	if n == 0 || n == len(rows) {
		return 0
	}
	// A row of numbers is data. So is any number below a row as long as its own, whose other columns are then nameless.
	header := rows[n][:width(rows[n])]
	if !slices.ContainsFunc(header, func(cell string) bool { return !isNumber(cell) }) ||
		len(rows[n-1]) == len(rows[n]) && isNumber(header[len(header)-1]) && !isYear(header[len(header)-1]) {
		return 0
	}
	return n
}

// isProse reports whether the first row is a title that has the separator in it:
// it is shorter than the next two, of which the first has only names, and the second a number.
func isProse(rows [][]string) bool {
	return len(rows) > 2 && width(rows[0]) < width(rows[1]) && len(rows[1]) == len(rows[2]) &&
		!slices.ContainsFunc(rows[1], isNumber) && slices.ContainsFunc(rows[2], isNumber)
}

func isNumber(text string) bool {
	_, ok := number.Parse([]byte(strings.Replace(text, ",", ".", 1)))
	return ok
}

func isYear(text string) bool { return len(text) == 4 && text >= "1900" && text < "2200" }

// looksLikeCSV wants a header of names, and rows of its length.
func looksLikeCSV(head []byte) bool {
	_, rows := sampleRows(withLineFeeds(head))
	rows = rows[titleRows(rows):]
	return len(rows) > 1 && width(rows[0]) > 1 && !strings.ContainsAny(rows[0][0], ":=") &&
		!slices.ContainsFunc(rows, func(row []string) bool { return len(row) != len(rows[0]) })
}
