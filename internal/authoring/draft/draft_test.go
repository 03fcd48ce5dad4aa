package draft

import (
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/authoring/words"
)

func rule(path string) *Rule {
	return &Rule{Path: path, Words: words.Split(path), Full: words.Split(path)}
}

func TestTryKeepsWhatWorks(t *testing.T) {
	d := Draft{Name: "app", Rules: []*Rule{rule("size"), rule("text"), rule("list.*"), rule("bad["), rule("absent"), rule("map.{key}.x")}}
	d.Try([][]byte{[]byte(`{"size":1,"text":"a","list":[1,2],"map":{"p":{"x":1},"q":{}}}`)})
	_, got, _ := strings.Cut(d.YAML(), "metrics:\n")
	const want = `      - {name: app_size, path: size}
      - {name: app_map_key_x, path: 'map.{key}.x', optional: true}

# Left out
# The sidecar cannot take the rule for these:
#   bad[
# Not all of one kind, or with a label that is too long:
#   text
# No label tells these apart:
#   list.*
# No path reaches these; check the document's charset:
#   absent
`
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestGaugesDoNotPassForOtherTypes(t *testing.T) {
	for path, want := range map[string]string{
		"count": "app_items", "entry.count": "app_entries", "blocks.total": "app_total_blocks", "count.total": "app_count_overall",
		"pages.total.count": "app_total_pages", "wait.sum": "app_wait_summed",
	} {
		r := rule(path)
		if nameRules([]*Rule{r}, "app"); r.name != want {
			t.Errorf("%s is named %s, want %s", path, r.name, want)
		}
	}
}

func TestTextCannotLeaveAComment(t *testing.T) {
	var d Draft
	d.LeaveOut("a\nb: \x1b[0m\u2028", "why")
	if got := d.YAML(); !strings.HasSuffix(got, `#   a\u000ab: \u001b[0m\u2028`+"\n") {
		t.Error(got)
	}
}
