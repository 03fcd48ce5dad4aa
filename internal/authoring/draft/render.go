package draft

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
)

// A section with a rule wider than this gets a line for each setting.
const maxWidth = 160

const header = `# A draft. Types and units are guessed from names, so check them, and delete what
# you will not use. A number whose name gives no unit is exported as it is.
`

// YAML returns the file.
func (d *Draft) YAML() string {
	nameRules(d.Rules, d.Name)
	var p printer
	p.WriteString(header)
	if d.Request.Target != "" {
		p.comment(0, fmt.Sprintf("Put this module in the file that has the target %q, and add it to that target's module key.", d.Request.Target))
		p.line(0, "modules:")
		p.line(2, scalar(d.Name)+":")
	} else {
		p.line(0, "targets:")
		p.line(2, "- name: "+scalar(d.Name))
		p.request(d)
	}
	p.setting("format", d.Format)
	p.setting("module", d.Module)
	p.setting("require", d.Require)
	switch {
	case d.Request.Unavailable:
		p.line(4, "valid_status_codes: [200, 503] # The document came with status 503.")
	case slices.ContainsFunc(d.Rules, isHealthCheck):
		p.line(4, "valid_status_codes: [200, 503] # A health check like this one says that it is down with a 503.")
	}
	for _, remark := range d.Remarks {
		p.comment(4, remark)
	}
	if len(d.Rules) == 0 && d.Module == "" {
		p.comment(4, "The document has nothing to export. sidecar_target_up still says whether it can be read.")
		p.line(4, "metrics: []")
	}
	p.monitors(d.where(func(r *Rule) bool { return r.Healthy != nil }), d.where((*Rule).isOffer))
	if metrics := d.where(func(r *Rule) bool { return !r.isMonitor() }); len(metrics) > 0 {
		p.line(0, "")
		p.line(4, "metrics:")
		p.sections(metrics)
	}
	p.leftOut(d)
	return p.String()
}

func (d *Draft) where(is func(*Rule) bool) []*Rule {
	return slices.DeleteFunc(slices.Clone(d.Rules), func(r *Rule) bool { return !is(r) })
}

// isHealthCheck knows the overall status of Spring Boot, MicroProfile and ASP.NET.
func isHealthCheck(r *Rule) bool {
	return r.Path == "status" && words.Set("UP Healthy").HasAny(r.Healthy)
}

func (p *printer) monitors(monitors, offers []*Rule) {
	if len(monitors)+len(offers) == 0 {
		return
	}
	p.line(0, "")
	if len(monitors) == 0 {
		p.comment(4, "monitors:")
	} else {
		p.line(4, "monitors:")
		p.comment(6, "Each fires on any other word, so add the healthy ones that this document does not show.")
		p.rules(monitors)
	}
	if len(offers) > 0 {
		p.comment(6, "To be told when something is nearly used up, uncomment it and choose its thresholds.")
	}
	for _, r := range offers {
		p.comment(6, r.flow())
	}
}

// sections groups metrics by the object that they read from.
func (p *printer) sections(metrics []*Rule) {
	sizes := map[string]int{}
	for _, r := range metrics {
		sizes[r.Section]++
	}
	order := []string{""}
	members := map[string][]*Rule{}
	for _, r := range metrics {
		// An object with one number in it is not worth a heading.
		section := r.Section
		outer := section[:max(strings.LastIndexByte(section, '.'), 0)]
		switch {
		case sizes[section] > 1:
		case members[outer] != nil:
			section = outer
		case len(r.Labels) == 0:
			section = ""
		}
		if section != "" && members[section] == nil {
			order = append(order, section)
		}
		members[section] = append(members[section], r)
	}
	if members[""] == nil {
		order = order[1:]
	}
	for i, section := range order {
		if i > 0 {
			p.line(0, "")
		}
		if section != "" {
			p.comment(6, section)
		}
		p.rules(members[section])
	}
}

func (p *printer) rules(rules []*Rule) {
	wide := slices.ContainsFunc(rules, func(r *Rule) bool { return 6+len(r.flow()) > maxWidth })
	for _, r := range rules {
		if r.Comment != "" {
			p.comment(6, r.Comment)
		}
		if wide {
			p.line(6, "- "+strings.Join(r.settings(blockScalar), "\n        "))
		} else {
			p.line(6, r.flow())
		}
	}
}

func (r *Rule) flow() string { return "- {" + strings.Join(r.settings(scalar), ", ") + "}" }

// settings returns the rule's "key: value" pairs, with its paths spelled by spell.
func (r *Rule) settings(spell func(string) string) []string {
	all := []string{"name: " + scalar(r.name)}
	add := func(key, value string, spell func(string) string) {
		if value != "" {
			all = append(all, key+": "+spell(value))
		}
	}
	asItIs := func(text string) string { return text }
	add("mbean", r.MBean, spell)
	add("path", r.Path, spell)
	add("type", r.Type, asItIs)
	add("parse", r.Parse, asItIs)
	add("scale", r.Scale, asItIs)
	add("divide_by", r.DivideBy, spell)
	var labels, texts []string
	for _, l := range r.Labels {
		labels = append(labels, scalar(l.Name)+": "+scalar(l.Path))
	}
	if len(labels) > 0 {
		all = append(all, "labels_from: {"+strings.Join(labels, ", ")+"}")
	}
	if r.Optional {
		all = append(all, "optional: true")
	}
	add("help", r.Help, scalar)
	for _, text := range r.Healthy {
		texts = append(texts, scalar(text))
	}
	switch {
	case r.isOffer():
		all = append(all, "gauge: {high: 0.9, low: 0.8}")
	case len(texts) == 1:
		all = append(all, "string: {compare: "+texts[0]+"}")
	case len(texts) > 1:
		all = append(all, "string: {one_of: ["+strings.Join(texts, ", ")+"]}")
	}
	return all
}

// leftOut lists the omissions under their reasons.
func (p *printer) leftOut(d *Draft) {
	if len(d.omissions) == 0 {
		return
	}
	p.line(0, "")
	p.comment(0, "Left out")
	listed := map[string]bool{}
	for i, first := range d.omissions {
		if listed[first.why] {
			continue
		}
		listed[first.why] = true
		p.comment(0, first.why+":")
		for _, o := range d.omissions[i:] {
			if o.why == first.why {
				p.comment(0, "  "+o.where)
			}
		}
	}
	if d.unlisted > 0 {
		p.comment(0, fmt.Sprintf("And %d more places: all else that no rule above reads.", d.unlisted))
	}
}
