package suggest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/suggest/words"
)

// A target is all that goes into the file.
type target struct {
	name  string
	from  Source
	lines bool
	rules []*rule
	notes notes
}

// A section with a rule wider than this gets a line for each setting.
const maxWidth = 140

const header = `# Suggested from one document. Types and units are guessed from names, so check
# them, and delete what you will not use. A number whose name gives no unit is
# exported as it is.
`

// A printer writes YAML by hand, since the library cannot put blank lines in a list.
type printer struct {
	strings.Builder
}

func (p *printer) line(indent int, text string) {
	p.WriteString(strings.Repeat(" ", indent) + text + "\n")
}

// comment escapes whatever could end the line or upset a terminal.
func (p *printer) comment(indent int, text string) {
	if !isPrintable(text) {
		text = strconv.Quote(text)
	}
	p.line(indent, "# "+text)
}

func render(t target) string {
	var p printer
	p.WriteString(header)
	p.line(0, "targets:")
	p.line(2, "- name: "+scalar(t.name))
	p.request(t)
	if len(t.rules) == 0 {
		p.comment(4, "The document has nothing to export. sidecar_target_up still says whether it can be read.")
	}
	if monitors := filter(t.rules, (*rule).isMonitor); len(monitors) > 0 {
		p.line(0, "")
		p.comment(4, "Each fires on any other word, so add the healthy ones that this document does not show.")
		p.line(4, "monitors:")
		p.rules(monitors)
	}
	if metrics := filter(t.rules, func(r *rule) bool { return !r.isMonitor() }); len(metrics) > 0 {
		p.line(0, "")
		p.line(4, "metrics:")
		p.sections(metrics)
	}
	p.leftOut(t.notes)
	return p.String()
}

func (p *printer) request(t target) {
	if t.from.URL == nil {
		p.line(4, "url: http://127.0.0.1:8080/ # Replace with the address that serves this document.")
	} else {
		text, variables := address(t.from.URL, t.name)
		if len(variables) > 0 {
			p.comment(4, "Credentials and query values are not printed. Write back those that are no secret,")
			p.comment(4, "and set the others in the environment, percent-encoded: "+strings.Join(variables, ", "))
		}
		p.line(4, "url: "+blockScalar(text))
	}
	if t.lines {
		p.line(4, "format: ndjson")
	}
	switch {
	case t.from.Unavailable:
		p.line(4, "valid_status_codes: [200, 503] # The document came with status 503.")
	case some(t.rules, isHealthCheck):
		p.line(4, "valid_status_codes: [200, 503] # A health check like this one says that it is down with a 503.")
	}
}

// isHealthCheck knows the overall status of Spring Boot, MicroProfile and ASP.NET.
func isHealthCheck(r *rule) bool {
	return r.path == "status" && some(r.healthy, words.Set("UP Healthy").Has)
}

// sections groups metrics by the object that they read from.
func (p *printer) sections(metrics []*rule) {
	order := []string{""}
	members := map[string][]*rule{}
	for _, r := range metrics {
		// An object with one number in it is not worth a heading.
		section := r.section
		outer := section[:max(strings.LastIndexByte(section, '.'), 0)]
		switch {
		case some(metrics, func(other *rule) bool { return other != r && other.section == section }):
		case members[outer] != nil:
			section = outer
		case len(r.labels) == 0:
			section = ""
		}
		if !slices.Contains(order, section) {
			order = append(order, section)
		}
		members[section] = append(members[section], r)
	}
	for i, section := range filter(order, func(section string) bool { return members[section] != nil }) {
		if i > 0 {
			p.line(0, "")
		}
		if section != "" {
			p.comment(6, section)
		}
		p.rules(members[section])
	}
}

func (p *printer) rules(rules []*rule) {
	flow := func(r *rule) string { return "- {" + strings.Join(r.settings(scalar), ", ") + "}" }
	wide := some(rules, func(r *rule) bool { return 6+len(flow(r)) > maxWidth })
	for _, r := range rules {
		if r.comment != "" {
			p.comment(6, r.comment)
		}
		if !wide {
			p.line(6, flow(r))
			continue
		}
		p.line(6, "- "+strings.Join(r.settings(blockScalar), "\n        "))
	}
}

// settings returns the rule's "key: value" pairs, with its path spelled by spell.
func (r *rule) settings(spell func(string) string) []string {
	all := []string{"name: " + scalar(r.name), "path: " + spell(r.path)}
	add := func(key, value string) {
		if value != "" {
			all = append(all, key+": "+value)
		}
	}
	add("type", r.kind)
	add("parse", r.parse)
	add("scale", r.scale)
	var labels, texts []string
	for _, l := range r.labels {
		labels = append(labels, scalar(l.name)+": "+scalar(l.path))
	}
	if len(labels) > 0 {
		add("labels_from", "{"+strings.Join(labels, ", ")+"}")
	}
	if r.optional {
		add("optional", "true")
	}
	for _, text := range r.healthy {
		texts = append(texts, scalar(text))
	}
	if len(texts) == 1 {
		add("string", "{compare: "+texts[0]+"}")
	} else if len(texts) > 1 {
		add("string", "{one_of: ["+strings.Join(texts, ", ")+"]}")
	}
	return all
}

func (p *printer) leftOut(n notes) {
	if len(n.lines) == 0 && n.end == "" {
		return
	}
	p.line(0, "")
	p.comment(0, "Left out:")
	for _, note := range n.lines {
		p.comment(0, "- "+note)
	}
	if n.more > 0 {
		p.comment(0, fmt.Sprintf("- and %d more", n.more))
	}
	if n.end != "" {
		p.comment(0, "- "+n.end)
	}
}

// scalar spells text for any place in YAML, and blockScalar for one outside {...} and [...].
func scalar(text string) string      { return quoteUnless(text, "_.-*^$") }
func blockScalar(text string) string { return quoteUnless(text, `_.-*^${}[]="/:?&@%`) }

// quoteUnless leaves text plain if it is a word with no other marks than these,
// that no YAML reader takes for anything but text.
func quoteUnless(text, marks string) string {
	const special words.Set = "null true false yes no on off y n"
	switch {
	case !isPrintable(text):
		return strconv.Quote(text) // YAML has all of Go's escapes
	case text == "", special.Has(strings.ToLower(text)), strings.HasSuffix(text, ":"),
		!isLower(text[0]) && !isUpper(text[0]) && !strings.Contains("_$^", text[:1]),
		strings.ContainsFunc(text, func(r rune) bool { return !isAlphanumeric(r) && !strings.ContainsRune(marks, r) }):
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	return text
}

func isPrintable(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) || r == '\uFFFD' })
}
