package recipe

import "github.com/sidecar/sidecar/internal/request/template"

// A Style is how a page leads to the next.
type Style string

// The styles, as `by` names them.
const (
	ByLink   Style = "link"
	ByURL    Style = "url"
	ByCursor Style = "cursor"
	ByPage   Style = "page"
	ByOffset Style = "offset"
)

// Pages says how to follow a list that comes in parts.
type Pages struct {
	By                 Style
	Items, From, Total Path
	Param              string
	Max                int
}

// Counts reports whether the client counts the pages or the items, in Param.
func (p *Pages) Counts() bool { return p.By == ByPage || p.By == ByOffset }

// Each says what to ask about each match of a path.
type Each struct {
	Path             Path
	URL              template.Text // may be relative to the target's
	Concurrency, Max int
}
