// Package draft writes proposed rules as a configuration with its test.
//
// It has no evaluator of its own: it loads the text that it would print, and polls
// a real target with it.
package draft

import (
	"time"
)

// A Draft is one target on its way to a file.
type Draft struct {
	Name    string
	Request Request
	// These are the target's keys of the same names.
	Format, Require string
	Modules         []string
	Interval        time.Duration
	// Remarks are comments at the top of the target.
	Remarks []string
	Rules   []*Rule
}

// A Rule is a monitor if it has an Alarm, and otherwise a metric.
type Rule struct {
	Name   string  `json:"name"`
	MBean  string  `json:"mbean"`
	Path   string  `json:"path"`
	Expr   string  `json:"expr"`
	Labels []Label `json:"labels"` // those of labels_from
	Type   string  `json:"type"`
	Parse  string  `json:"parse"`
	Scale  string  `json:"scale"`
	Alarm  *Alarm  `json:"alarm"`

	DivideBy, Window, Help string `json:"-"`
	Optional               bool   `json:"optional"`
	// Heading is a comment above the first of the rules that have it, and Comment one beside this rule.
	Heading, Comment string `json:"-"`
	// Disabled rules are printed as comments.
	Disabled bool `json:"-"`
}

// A Label takes its value from a path.
type Label struct {
	Name string `json:"name"`
	Path string `json:"path"`
}

// An Alarm says when a monitor fires. Its numbers are as the user wrote them, and may be empty.
type Alarm struct {
	When Trigger `json:"when"`
	// Limit is where it fires, and Clear where it stops. For Outside, they are the least and the greatest good value.
	Limit    string   `json:"limit"`
	Clear    string   `json:"clear"`
	Critical string   `json:"critical"`
	Good     []string `json:"good"` // for Differs
	For      string   `json:"for"`
}

// A Trigger is a kind of Alarm.
type Trigger string

// The triggers.
const (
	Above   Trigger = "above"
	Below   Trigger = "below"
	Outside Trigger = "outside"
	Differs Trigger = "differs"
)
