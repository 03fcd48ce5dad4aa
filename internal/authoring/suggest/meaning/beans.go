package meaning

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// NamingKeys say what an MBean is, the widest first. Any other key says which one it is.
const NamingKeys words.Set = "service j2eeType type subType subtype name sub"

// Parts of a naming key's value that say which one: what is before, the data, and what is after.
var instances = sync.OnceValue(func() []*regexp.Regexp {
	return []*regexp.Regexp{
		regexp.MustCompile(`^([A-Z][A-Za-z]+-)(.*[0-9./].*)()$`), // DataNodeActivity-host-9866
		regexp.MustCompile(`^([A-Z][A-Za-z]{5,})([0-9]+)()$`),    // RpcActivityForPort8020
		regexp.MustCompile(`^([A-Z][A-Za-z]+ \()(.+)(\))$`),      // Pool (main)
	}
})

// CutInstance finds the data in a naming key's value, as written.
func CutInstance(value string) (before, after string, found bool) {
	for _, instance := range instances() {
		if parts := instance.FindStringSubmatch(value); parts != nil {
			return parts[1], parts[3], true
		}
	}
	return "", "", strings.HasPrefix(value, `"`) || IsData(value)
}

// IsMeasurement reports whether a bean with these attributes is one metric, whose
// name is the bean's. So are Kafka's and Cassandra's.
func IsMeasurement(attributes []string) bool {
	const besides words.Set = "unit event type duration latency snapshot size values recent"
	return !slices.ContainsFunc(attributes, func(a string) bool { return !(statistics + " " + besides).HasAll(words.Split(a)) }) &&
		(slices.Contains(attributes, "Count") || slices.Contains(attributes, "Value"))
}

// IsBeanSetting reports whether a bean's boolean is the likes of tcpNoDelay. Most are.
func IsBeanSetting(c Clues) bool {
	const states words.Set = "paused suspended active started stopped closed leader master primary slave blocked full"
	_, isHealth := c.Health()
	return !isHealth && !states.HasAny(c.Key) && !entryValues.Has(c.Key.String())
}

// DomainWords leaves out the owner of a domain such as org.apache.activemq.
func DomainWords(domain string) words.List {
	if domain == "java.lang" {
		return nil
	}
	if parts := strings.Split(domain, "."); len(parts) > 1 && words.Set("org com io net").Has(parts[0]) {
		return words.Split(strings.Join(parts[min(2, len(parts)-1):], "."))
	}
	return words.Split(domain)
}

var javaReference = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[.][\w$]+;?@[0-9a-f]{5,8}"|"\[(Reference|Depth limit|Object limit)`)
})

// IsJavaObject tells an attribute that an agent wrote by calling getters from open
// data, which is mostly numbers.
func IsJavaObject(attribute *tree.Node, children tree.Nodes) bool {
	return !attribute.IsScalar() && javaReference().Match(attribute.Raw) ||
		attribute.IsObject() && children.Some(IsTruth) && 2*len(children.Filter(IsNumber)) < len(children)
}

// IsCutShort reports whether an agent wrote open data as text, since it lay too deep.
func IsCutShort(n *tree.Node) bool { return strings.HasPrefix(n.Text(), "javax.management.openmbean.") }
