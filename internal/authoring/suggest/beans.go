package suggest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

// namingKeys say what an MBean is, the widest first. Any other key says which one it is.
const namingKeys words.Set = "service j2eeType type subType subtype name sub"

// beanPlaces folds the beans that differ only in which one they are. Each is an object, with its name as its key.
func beanPlaces(beans nodes) (all []place) {
	// Beans are alike if they have the same attributes, and differ at most in their name key.
	likeness := func(bean *node) string {
		text := compiled(`\bname=("(\\.|[^"\\])*"|[^,]*)`).ReplaceAllString(bean.key, "")
		for _, attribute := range bean.children() {
			text += "," + attribute.key
		}
		return text
	}
	alike, byMBean := map[string]int{}, map[string]int{}
	for _, bean := range beans {
		alike[likeness(bean)]++
	}
	for _, bean := range beans {
		// A pattern with name={name} also finds the beans that would have kept their name.
		p := beanPlace(bean, true)
		if _, known := byMBean[p.mbean]; !known {
			p = beanPlace(bean, alike[likeness(bean)] > 1)
		}
		if i, known := byMBean[p.mbean]; known {
			all[i].values = append(all[i].values, bean)
		} else {
			byMBean[p.mbean], all = len(all), append(all, p)
		}
	}
	return all
}

// beanPlace has the pattern for one bean. With hasNamesakes, its name key may say which one it is.
func beanPlace(bean *node, hasNamesakes bool) place {
	name, _ := jmx.ParseName(bean.key)                                                                   // it was printed from one
	rank := func(key string) uint { return uint(slices.Index(strings.Fields(string(namingKeys)), key)) } // the others come last
	// One of Kafka's or Cassandra's is a single metric, which its name key names.
	isMetric := !bean.find("Count").isNull() || !bean.find("Value").isNull()

	p := place{values: nodes{bean}, depth: 1, above: domainWords(name.Domain())}
	var properties []string
	var noun words.List // the last words for what the bean is
	for _, key := range slices.SortedStableFunc(slices.Values(name.Keys()), func(a, b string) int { return cmp.Compare(rank(a), rank(b)) }) {
		value, _ := name.Value(key)
		names, before := []words.List{words.Split(key), noun.Then(words.Split(key))}, ""
		if namingKeys.Has(key) {
			before = strings.TrimRight(compiled(`^[A-Z][A-Za-z]+-.*[0-9./]|^[A-Z][A-Za-z]{5,}[0-9]+$`).FindString(value), "0123456789")
			if before = before[:cmp.Or(strings.IndexByte(before, '-')+1, len(before))]; before != "" { // as in Activity-host-9866 and HttpRequest1
				p.above, noun = p.above.Then(words.Split(before).Without("for port")), words.Split(words.Split(before).Last())
			} else if value[:min(len(value), 1)] != `"` && !isData(value) && (key != "name" || isMetric || !hasNamesakes && (noun == nil || value != strings.ToLower(value))) {
				noun = words.OfKey(strings.TrimSuffix(value, "PerSec")).Without(wrappers) // its Count is no rate
				p.above, properties = p.above.Then(noun), append(properties, jmx.Literal(key+"="+value))
				continue
			}
			names = slices.Insert(names, 0, noun.Singular())
		}
		var chosen string
		p.labels, chosen = withLabel(p.labels, label{}, names...)
		properties = append(properties, jmx.Literal(key+"="+before)+"{"+chosen+"}")
	}
	p.mbean, p.parent, p.trail = jmx.Literal(name.Domain())+":"+strings.Join(properties, ","), p.above, p.above
	if len(p.labels) > 0 { // Kafka has a total beside each topic's part
		p.trail = p.trail.Then(words.List{"by", p.labels[len(p.labels)-1].name})
	}
	return p
}

// domainWords leaves out the owner of a domain such as org.apache.activemq.
func domainWords(domain string) words.List {
	return words.Split(compiled(`^java[.]lang$|^(org|com|io|net)[.]([^.]+[.])?`).ReplaceAllString(domain, ""))
}

func isPlatformBean(bean *node) bool {
	name, _ := jmx.ParseName(bean.key)
	return name.IsPlatform()
}

// beans visits a JMX reply. With a module for them, the JVM's own beans get no rules.
func (w *walker) beans(all nodes) {
	for _, p := range beanPlaces(filter(all, func(bean *node) bool { return w.Modules == nil || !isPlatformBean(bean) })) {
		fields := filter(p.values.fields(), func(f field) bool {
			// A poll that asks Jolokia for a Java object gets all that its getters lead to, or fails as a whole.
			isObject := w.Format == format.Jolokia && f.values.some(isJavaObject)
			if isObject {
				w.leave(p.step(f.step, nil, f.values), "Java objects, which an agent may fail to write in full")
			}
			return !isObject
		})
		w.record(p, fields)
	}
}

// isJavaObject tells an attribute that an agent wrote by calling getters from open data, which is mostly numbers.
func isJavaObject(attribute *node) bool {
	members := attribute.children()
	return !attribute.isScalar() && compiled(`[.][\w$]+;?@[0-9a-f]{5,8}"|"\[(Reference|Depth limit|Object limit)`).Match(attribute.raw) ||
		attribute.isObject() && members.some((*node).isBool) && 2*len(filter(members, (*node).isNumber)) < len(members)
}
