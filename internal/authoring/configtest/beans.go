package configtest

import (
	"fmt"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

// beanPaths returns the path to the attributes of each bean that pattern covers, in a reply from Jolokia or Hadoop.
func beanPaths(reply jsonscan.Value, pattern *jmx.Name) []string {
	var paths []string
	offer := func(name jsonscan.Value, path string) {
		if bean, err := jmx.ParseName(string(name.Text())); err == nil && pattern.Matches(bean) {
			paths = append(paths, path)
		}
	}
	read := func(response jsonscan.Value, path string) {
		offer(response.Member("request").Member("mbean"), path)
		for name := range response.Member("value").Members() { // the beans of a pattern
			offer(name, path+"."+lang.Segment(string(name.Text())))
		}
	}
	read(reply, "$.value")
	n := 0
	for response := range reply.Elements() {
		read(response, fmt.Sprintf("$.%d.value", n))
		n++
	}
	for bean := range reply.Member("beans").Elements() {
		offer(bean.Member("name"), fmt.Sprintf("$.beans.%d", n))
		n++
	}
	return paths
}
