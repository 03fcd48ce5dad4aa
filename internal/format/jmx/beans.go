package jmx

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A Bean is an MBean as a reply shows it.
type Bean struct {
	Name       *Name
	Attributes []Attribute // sorted by name
}

// An Attribute has a value that shares the reply's memory, or none if its getter failed.
type Attribute struct {
	Name  string
	Value jsonscan.Value
}

// Beans lists the beans of a reply, sorted by name. Their values are those that
// rules would see, less the two members with which Hadoop describes a bean.
func Beans(format Format, doc []byte) ([]Bean, error) {
	every, _ := ParsePattern("*:*")
	w := new(workspace)
	// One group takes every read, even if one is to *:* itself.
	if err := w.gather(newQuery(format, []ruleInput{{beans: every, attributes: [][]string{{""}}}}), doc); err != nil {
		return nil, err
	}
	var beans []Bean
	w.results[0].sources = 2
	for parts := range w.beans(&w.results[0]) {
		attributes, lost := w.merge(parts)
		if lost.cause != none {
			continue
		}
		name, _ := ParseName(string(w.key(parts[0])))
		bean := Bean{Name: name}
		for _, a := range attributes {
			switch name := string(a.name); {
			case format == Hadoop && (name == "name" || name == "modelerType"):
			case a.failure.cause == none:
				bean.Attributes = append(bean.Attributes, Attribute{name, a.value})
			case a.failure.cause == broken:
				bean.Attributes = append(bean.Attributes, Attribute{Name: name})
			}
		}
		slices.SortStableFunc(bean.Attributes, func(a, b Attribute) int { return cmp.Compare(a.Name, b.Name) })
		beans = append(beans, bean)
	}
	if i := slices.IndexFunc(w.reads, func(r read) bool { return r.failure.cause != none }); i >= 0 && len(beans) == 0 {
		return nil, errors.New("the agent answers: " + w.reads[i].failure.words())
	}
	return beans, nil
}

// platformDomains hold the beans that every JVM, or the agent itself, registers.
var platformDomains = []string{
	"java.lang", "java.nio", "java.util.logging", "com.sun.management", "jdk.management", "jdk.management.jfr",
	"JMImplementation", "jolokia", "jmx4perl",
}

// IsPlatform reports whether the bean is the JVM's or the agent's own. What is worth reading of those is in builtin/jvm.
func (n *Name) IsPlatform() bool { return slices.Contains(platformDomains, n.Domain()) }
