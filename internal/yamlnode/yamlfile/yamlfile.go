// Package yamlfile parses a YAML file however it was saved, naming the fix for the usual mistakes.
package yamlfile

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
)

// A Mistake is why a file is not YAML. It quotes no value, since that may be a secret.
type Mistake struct {
	Line    int
	Message string
}

// Parse returns the root of the file's one document, or nil if it is empty or has a Mistake.
func Parse(data []byte) (*yaml.Node, *Mistake) {
	text, mistake := decode(data)
	if mistake != nil {
		return nil, mistake
	}
	docs, err := parseYAML(text)
	switch {
	case err != nil:
		return nil, syntax(strings.SplitAfter(text, "\n"), err)
	case len(docs) == 0:
		return nil, nil
	case len(docs) > 1:
		return nil, &Mistake{docs[1].Line, "a second YAML document begins here; remove the --- and merge the two"}
	}
	return docs[0], nil
}

func parseYAML(text string) ([]*yaml.Node, error) {
	var docs []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			return docs, nil
		} else if err != nil {
			return nil, err
		}
		if root := doc.Content[0]; root.Tag != "!!null" {
			docs = append(docs, root)
		}
	}
}

// decode returns the file as UTF-8 with plain line ends, however it was saved.
func decode(data []byte) (string, *Mistake) {
	if len(data) >= 4 && (data[2] == 0 && data[3] == 0 || data[0] == 0 && data[1] == 0) {
		return "", &Mistake{1, "the file is UTF-32 or not text; save it as UTF-8"}
	}
	if len(data) >= 2 && (data[0] == 0 || data[1] == 0 || data[0] >= 0xFE && data[1] >= 0xFE) {
		order := unicode.LittleEndian
		if data[0] == 0 {
			order = unicode.BigEndian
		}
		data, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data) // replaces what it cannot decode
	}
	data = bytes.TrimLeft(data, "\uFEFF")
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))
	number := 0
	for line := range strings.Lines(text) {
		number++
		indent := strings.TrimLeft(line, " \t-")
		switch {
		case !utf8.ValidString(line):
			return "", &Mistake{number, "this line is not UTF-8; save the file as UTF-8"}
		case strings.HasPrefix(indent, "\u00A0") || strings.Contains(line, ":\u00A0") && !strings.ContainsAny(line, `"'#`):
			return "", &Mistake{number, "this line has a no-break space where YAML needs a plain one; retype it"}
		}
	}
	return text, nil
}

// syntax returns a YAML error at its true line, with the fix if it is a usual one.
func syntax(lines []string, err error) *Mistake {
	message, from := strings.TrimPrefix(err.Error(), "yaml: "), 1
	if m := regexp.MustCompile(`^line (\d+): (.*)`).FindStringSubmatch(message); m != nil {
		from, _ = strconv.Atoi(m[1])
		message = m[2]
	}
	// The parser names the line on which the enclosing block began. The mistake
	// is on the first line that it takes to get the same error.
	from = min(from, len(lines))
	line := from + sort.Search(len(lines)-from, func(n int) bool {
		_, early := parseYAML(strings.Join(lines[:from+n], ""))
		return early != nil && early.Error() == err.Error()
	})
	if strings.HasPrefix(message, "unknown anchor") { // it quotes the value, which may be a secret
		message = "a value begins with *, which YAML reads as an alias"
	}
	for _, trap := range []struct{ pattern, fix string }{
		{`^ *\t`, "this line is indented with a tab; indent with spaces"},
		{`(path|divide_by): +[*{]`, "YAML cannot read a path that begins with * or {; put the path in 'single quotes', or begin it with $."},
		{`(path|divide_by): +("[^"]*"[.\[]|[\[@])`, "YAML cannot read a path that begins like this; put the whole path in 'single quotes'"},
		{`\{.*(path|divide_by): +[^\s'",}]*[\[{]`, "inside {...}, YAML takes a path's brackets for its own; put the path in 'single quotes'"},
		{`\b(expr|when|until|require): +("[^"]*" *[^\s,}#]|[\[{@*]|- )`, "YAML cannot read an expression that begins like this; put the whole of it in 'single quotes'"},
		{`\{.*\b(expr|when|until|require|le|sum|count): +[^\s'"][^}]*[\[{?]`, "inside {...}, YAML takes brackets, braces, commas and ? for its own; put the expression in 'single quotes'"},
		{`\{.*: +[^\s'",}]*\$\{`, "inside {...}, YAML takes the braces of ${VAR} for its own; put the value in 'single quotes'"},
	} {
		if regexp.MustCompile(trap.pattern).MatchString(lines[line-1]) {
			return &Mistake{line, trap.fix}
		}
	}
	return &Mistake{line, "not valid YAML: " + message + "; check the indentation, and put values with special characters in 'single quotes'"}
}
