package suggest

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// unaccounted holds the numbers of a document that no rule or remark covers yet.
type unaccounted map[string]bool

// mark rewrites v so that each number is different, and notes them all.
func (u unaccounted) mark(v jsonscan.Value) string {
	var items []string
	switch v.Kind() {
	case jsonscan.Number:
		n := strconv.Itoa(7_000_000 + len(u))
		u[n] = true
		return n
	case jsonscan.Array:
		for element := range v.Elements() {
			items = append(items, u.mark(element))
		}
		return "[" + strings.Join(items, ",") + "]"
	case jsonscan.Object:
		seen := map[string]bool{} // of a repeated member, only one counts
		for name, value := range v.Members() {
			if !seen[string(name.Text())] {
				seen[string(name.Text())], items = true, append(items, string(name)+":"+u.mark(value))
			}
		}
		return "{" + strings.Join(items, ",") + "}"
	}
	return string(v)
}

func (u unaccounted) Sample(s *extract.Sample) bool { delete(u, string(s.Text)); return true }
func (u unaccounted) Problem(extract.Reason)        {}

// crossOff removes the numbers that a path finds.
func (u unaccounted) crossOff(t *rapid.T, doc, text string) {
	path, err := lang.ParsePath(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	rule := &extract.Rule{Path: path, Text: true}
	var reader extract.Reader
	if err := reader.Read(extract.NewPlan([]*extract.Rule{rule}), []byte(doc), extract.Options{MaxValues: 1e6, MaxLabelLength: 1e6}); err != nil {
		t.Fatal(err)
	}
	reader.Apply(rule, u)
}

var wildcardStep = regexp.MustCompile(`(^|\.)(\*|\{[^{}"]*\}|\{~"(\\.|[^"\\])*"\})(\[.*?"\])?|"(\\.|[^"\\])*"`)

// absolute spells a label's path from the root.
func absolute(owner, label string) string {
	ends := []int{0}
	for _, at := range wildcardStep.FindAllStringIndex(owner, -1) {
		if owner[at[0]] != '"' {
			ends = append(ends, at[1])
		}
	}
	for ; strings.HasPrefix(label, "^."); label = label[2:] {
		ends = ends[:len(ends)-1]
	}
	if end := ends[len(ends)-1]; end > 0 && !strings.HasPrefix(label, "$.") {
		return owner[:end] + "." + label
	}
	return label
}

func TestEachNumberIsExportedOrListed(t *testing.T) {
	const depth = 4
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			left := unaccounted{}
			doc := left.mark(jsonscan.Value(documents(t, depth)()))
			text, _ := works(t, doc, Source{})
			var file struct {
				Targets []struct {
					Metrics []struct {
						Path   string
						Labels map[string]string `yaml:"labels_from"`
					}
				}
			}
			if err := yaml.Unmarshal([]byte(text), &file); err != nil {
				t.Fatal(err)
			}
			for _, m := range file.Targets[0].Metrics {
				left.crossOff(t, doc, m.Path)
				for _, label := range m.Labels {
					if !strings.Contains(label, "{__") { // which holds names alone
						left.crossOff(t, doc, absolute(m.Path, label))
					}
				}
			}
			_, list, _ := strings.Cut(text, "\n# Left out.")
			for line := range strings.SplitSeq(list, "\n") {
				if path, listed := strings.CutPrefix(line, "#   "); listed {
					for below := range depth + 1 {
						left.crossOff(t, doc, path+strings.Repeat(".*", below))
					}
				}
			}
			if len(left) > 0 {
				t.Fatalf("%v are dropped in silence from %s by:\n%s", left, doc, text)
			}
		}
	})
}
