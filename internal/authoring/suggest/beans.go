package suggest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

const jvmModule = "builtin/jvm"

// A bean has its attributes as an object.
type bean struct {
	name       *jmx.Name
	attributes []string
	node       *tree.Node
}

// A kind is the beans that one mbean finds.
type kind struct {
	mbean  string
	words  words.List
	labels []label
	beans  tree.Nodes
}

// beans visits a JMX reply. doc is that reply, for trying the built-in module.
func (w *walker) beans(all []jmx.Bean, doc []byte) {
	// A reply that was asked for a few of the JVM's beans gets rules for just those.
	if w.Module = jvmModule; !w.ModuleReads(doc) {
		w.Module = ""
	}
	var own []bean
	for _, b := range all {
		if w.Module != "" && b.Name.IsPlatform() {
			w.LeaveOut(b.Name.Domain()+":*", "The JVM's own, of which "+jvmModule+" reads what is worth it")
		} else {
			own = append(own, newBean(b))
		}
	}
	kinds := kindsOf(own)
	for _, k := range kinds {
		// Kafka has a total beside each topic's part.
		if slices.ContainsFunc(kinds, func(other *kind) bool { return len(other.labels) > len(k.labels) && slices.Equal(other.words, k.words) }) && len(k.labels) == 0 {
			k.words = k.words.Then(words.List{"all"})
		}
		p := place{Clues: meaning.Clues{Values: k.beans, Above: k.words, Parent: k.words, Depth: 1}, mbean: k.mbean, labels: k.labels, trail: k.words}
		if len(k.labels) > 0 && slices.ContainsFunc(kinds, func(other *kind) bool { return other != k && slices.Equal(other.words, k.words) }) {
			p.trail = p.trail.Then(words.List{"by", k.labels[len(k.labels)-1].name})
		}
		if len(w.Rules) >= maxRules {
			w.leave(p, pastRules)
		} else {
			w.record(p, w.openData(p))
		}
	}
}

// openData returns the attributes of p's beans, less the Java objects: a poll that
// asks Jolokia for one gets all that its getters lead to, or fails as a whole.
func (w *walker) openData(p place) []tree.Field {
	return slices.DeleteFunc(w.Fields(p.Values), func(f tree.Field) bool {
		isObject := w.Format == string(jmx.Jolokia) && f.Values.Some(func(n *tree.Node) bool { return meaning.IsJavaObject(n, w.Open(n)) })
		if isObject {
			w.leave(p.step(f.Step, nil, f.Values), "Java objects, which an agent may fail to write in full")
		}
		return isObject
	})
}

func newBean(b jmx.Bean) bean {
	made := bean{name: b.Name}
	var members []string
	for _, a := range b.Attributes {
		if made.attributes = append(made.attributes, a.Name); a.Value != nil {
			members = append(members, jsonscan.Quote(a.Name)+":"+string(a.Value))
		}
	}
	made.node = tree.New([]byte("{" + strings.Join(members, ",") + "}"))
	return made
}

// kindsOf folds the beans that differ only in which one they are.
func kindsOf(beans []bean) []*kind {
	namesakes := map[string]int{}
	for _, b := range beans {
		namesakes[b.likeness()]++
	}
	var kinds []*kind
	byMBean := map[string]*kind{}
	for _, b := range beans {
		k := b.kind(namesakes[b.likeness()] > 1)
		// A pattern with name={name} also finds the beans that would have kept their name.
		if wider := byMBean[b.kind(true).mbean]; wider != nil {
			k = wider
		}
		if byMBean[k.mbean] == nil {
			byMBean[k.mbean], kinds = k, append(kinds, k)
		}
		byMBean[k.mbean].beans = append(byMBean[k.mbean].beans, b.node)
	}
	return kinds
}

// likeness is equal for beans that have the same attributes, and differ at most in their name key.
func (b bean) likeness() string {
	parts := slices.Concat([]string{b.name.Domain()}, b.attributes)
	for _, key := range b.name.Keys() {
		if value, _ := b.name.Value(key); key != "name" {
			parts = append(parts, key+"="+value)
		}
	}
	return strings.Join(parts, ",")
}

// kind returns b's pattern. With hasNamesakes, its name key may say which one it is.
func (b bean) kind(hasNamesakes bool) *kind {
	order := strings.Fields(string(meaning.NamingKeys))
	rank := func(key string) uint { return uint(slices.Index(order, key)) } // the others come last
	keys := slices.SortedStableFunc(slices.Values(b.name.Keys()), func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })

	k := &kind{words: meaning.DomainWords(b.name.Domain())}
	var properties []string
	var noun words.List // the last word for what the bean is
	for _, key := range keys {
		value, _ := b.name.Value(key)
		before, after, isInstance := meaning.CutInstance(value)
		names := []words.List{words.Split(key), noun.Then(words.Split(key))}
		switch {
		case !meaning.NamingKeys.Has(key):
			before, after = "", ""
		case isInstance || key == "name" && !meaning.IsMeasurement(b.attributes) && (hasNamesakes || noun != nil && value == strings.ToLower(value)):
			k.words = k.words.Then(words.Split(before).Without("for port"))
			if before != "" {
				noun = words.Split(words.Split(before).Last())
			}
			names = slices.Insert(names, 0, noun.Singular())
		default:
			name := meaning.Words(value)
			if n := len(name); n > 2 && name[n-2] == "per" && name[n-1] == "sec" { // its Count is not
				name = name[:n-2]
			}
			k.words, noun = k.words.Then(name.Without(meaning.Wrappers)), name.Without(meaning.Wrappers)
			properties = append(properties, jmx.Literal(key+"="+value))
			continue
		}
		var name string
		name, k.labels = withKey(k.labels, names...)
		properties = append(properties, jmx.Literal(key+"="+before)+"{"+name+"}"+jmx.Literal(after))
	}
	k.mbean = jmx.Literal(b.name.Domain()) + ":" + strings.Join(properties, ",")
	return k
}
