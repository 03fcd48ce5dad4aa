package modules

import (
	"regexp"
	"strings"
)

// A Description is what a module's opening comment says.
type Description struct {
	Summary string
	// URLs are where a stock install answers, the most usual first.
	URLs []string
	// Notes are all of its "Topic: text" entries in order, the URLs too.
	Notes []Note
}

// A Note is one entry of a Description. Its Topic is empty for plain prose.
type Note struct{ Topic, Text string }

// Describe reads the comment with which the module of that name opens.
func Describe(name string) Description {
	text, _ := Text(name)
	topic := regexp.MustCompile(`^([A-Z]\w*): +(.*)`)
	var d Description
	for line := range strings.Lines(string(text)) {
		line, isComment := strings.CutPrefix(strings.TrimRight(line, "\n"), "#")
		if !isComment {
			break
		}
		line = strings.TrimPrefix(line, " ")
		switch entry := topic.FindStringSubmatch(line); {
		case line == "":
		case d.Summary == "":
			d.Summary = line
		case entry != nil:
			d.Notes = append(d.Notes, Note{entry[1], entry[2]})
			if address, _, _ := strings.Cut(entry[2], " "); entry[1] == "URL" {
				d.URLs = append(d.URLs, address)
			}
		case len(d.Notes) > 0 && (line[0] == ' ' || d.Notes[len(d.Notes)-1].Topic == ""):
			d.Notes[len(d.Notes)-1].Text += " " + strings.TrimSpace(line)
		default:
			d.Notes = append(d.Notes, Note{Text: line})
		}
	}
	return d
}
