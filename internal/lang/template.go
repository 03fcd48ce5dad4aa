package lang

// A Part of a label's value is fixed text, or the text at a path.
type Part struct {
	Text string
	Path *Path
}

// ParseTemplate parses text mixed with {paths} relative to owner. {{ and }} stand for braces.
func ParseTemplate(template string, owner *Path) ([]Part, error) {
	parts := []Part{{}}
	p := parser{text: template}
	for p.at < len(template) {
		last := &parts[len(parts)-1]
		switch {
		case p.takes("{{") || p.takes("}}"):
			last.Text += template[p.at-1 : p.at]
		case p.takes("{"):
			p.stops = "}"
			path := p.relative(owner.wildcards)
			if !p.takes("}") {
				p.fail("expected } here; write {{ for a plain brace")
			}
			parts = append(parts, Part{Path: path}, Part{})
		case p.sees("}"):
			p.fail("this } closes nothing; write }} for a plain brace")
		default:
			last.Text += template[p.at : p.at+1]
			p.at++
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	return parts, nil
}
