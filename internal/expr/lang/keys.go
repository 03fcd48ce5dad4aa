package lang

import (
	"regexp"
	"slices"
)

// Keys narrows a wildcard to the members whose names it matches, and takes labels from those names.
type Keys interface {
	// Names names the parts that Match finds.
	Names() []string
	// Match appends the parts of key, if it matches.
	Match(parts [][]byte, key []byte) ([][]byte, bool)
	// Show spells a key for a message.
	Show(key []byte) string
}

// keyPattern is the Keys of {~"regex"}: its named groups are the parts.
type keyPattern struct{ *regexp.Regexp }

func (k keyPattern) Names() []string {
	return slices.DeleteFunc(slices.Clone(k.SubexpNames()), func(name string) bool { return name == "" })
}

func (k keyPattern) Match(parts [][]byte, key []byte) ([][]byte, bool) {
	found := k.FindSubmatchIndex(key)
	for i, name := range k.SubexpNames() {
		if found != nil && name != "" {
			parts = append(parts, key[max(0, found[2*i]):max(0, found[2*i+1])])
		}
	}
	return parts, found != nil
}

func (keyPattern) Show(key []byte) string { return Segment(string(key)) }

// Within returns the path to each member of group that keys matches. For a rule
// that is parsed within it, such a member is the root.
func Within(group string, keys Keys) *Path {
	p := &Path{text: "$", Steps: []Step{{Name: group}, {Wildcard: true, Keys: keys}}}
	p.scope.enter(&p.Steps[1], "")
	p.scope.root = p.scope.depth
	return p
}

// Within returns the Keys of the path that p was parsed within, or nil.
func (p *Path) Within() Keys {
	if p.scope.root == 0 {
		return nil
	}
	return p.Steps[1].Keys
}

// Group returns the group of the path that p was parsed within, or "".
func (p *Path) Group() string {
	if p.Within() == nil {
		return ""
	}
	return p.Steps[0].Name
}

// Root returns the level of $ in p, and how many of its steps lead there. The user wrote none of those.
func (p *Path) Root() (level, steps int) { return p.scope.root, 2 * p.scope.root }

// A scope is the wildcards around a point in the text.
type scope struct {
	root, depth int // the levels of $ and of @
	names       []Capture
}

// enter goes into the wildcard s, whose key has that name, if any.
func (c *scope) enter(s *Step, name string) {
	c.depth++
	s.Level, c.names = c.depth, slices.Clip(c.names)
	if name != "" {
		c.names = append(c.names, Capture{name, Key{s.Level, Whole}})
	}
	if s.Keys != nil {
		for part, name := range s.Keys.Names() {
			c.names = append(c.names, Capture{name, Key{s.Level, part}})
		}
	}
}

func (c *scope) find(name string) (Key, bool) {
	for _, capture := range slices.Backward(c.names) {
		if capture.Name == name {
			return capture.Key, true
		}
	}
	return Key{}, false
}
