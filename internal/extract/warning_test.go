package extract

import (
	"strings"
	"testing"
)

func TestWarnings(t *testing.T) {
	const queues = `[{"name":"a","vhost":"p","messages":3,"state":"up","tags":[],"error":null},{"name":"b","messages":"N/A","owner":{"team":"x"}}]`
	for _, c := range []struct{ path, label, want string }{
		{"*[mesages>0]", "", `unknown_member: the filter compares mesages, which no element has; they have error, messages, name, owner, state, tags, vhost`},
		{`*[state=="down" && mesages>0]`, "", "the filter compares mesages"},
		{`*[status!="running"]`, "", "the filter compares status"},
		{`*[name>90%]`, "", "; if a number was meant, write it plain"},
		{`*[owner.taem=="x"]`, "", `the filter compares owner.taem, but no element has "taem" there; they have team`},
		{`*[name==$.nane]`, "", "the filter compares $.nane, which no element has; the first is an array"},
		{`*[count($.*[nane==^.name]) > 0]`, "", "the filter compares nane"},
		{"*", "vhst", "unknown_member: label l reads vhst, which no element has; they have"},
		{"*", `$.*[name==^.name].vhst`, `label l reads $.*[name==^.name].vhst, but no element has "vhst" there`},
		{"*[messages>1]", "", `incomparable: the filter messages>1 leaves out an element whose messages is "N/A"`},
		{"*[1<=tags]", "", `whose tags is an array`},

		{`*[state=="up"]`, "vhost", ""},
		{`*[name=="c" && owner.team=="x"]`, "", ""},
		{`*[name=="b"]`, "vhost", ""},
		{`*[name=="c"]`, "reason", ""},
		{`*[failure!=null || other==null]`, "", ""},
		{`*[failure!=null && failure.code>1]`, "", ""},
		{`*[(failures ?? 0) > 1]`, "", ""},
		{`*[error>1]`, "", ""},
		{`*[name=="a"].tags.*[x>1]`, "", ""},
		{`*[name=="a"]`, `tags.*[k=="x"].v`, ""},
		{`*.size`, "zone", ""}, // each is missing already
	} {
		for _, optional := range []bool{false, true} {
			rule := newRule(t, c.path)
			if rule.Constant, rule.Optional = literal("1"), optional; c.label != "" {
				rule.Labels = append(rule.Labels, labelFrom(t, rule, "l", c.label))
			}
			got, want := strings.Join(apply(t, rule, queues, roomy).warnings, "\n"), c.want
			if optional && !strings.Contains(want, "whose") {
				want = ""
			}
			if !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("%s with label %q, optional %t: got %q, want %q", c.path, c.label, optional, got, want)
			}
		}
	}
}
