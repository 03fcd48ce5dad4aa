package tree

import (
	"fmt"
	"strings"
	"testing"
)

func TestFields(t *testing.T) {
	var d Document
	objects := d.Open(New([]byte(`[{"a":1,"a.b":2,"a":3}, "{\"length\":\"x\",\"a\":4}", 5]`)))
	var got []string
	for _, f := range d.Fields(objects) {
		got = append(got, f.Step)
		for _, n := range f.Values {
			got = append(got, n.Text())
		}
	}
	if want := `["a" 3 4 "a.b" 2 "length" x]`; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestLongArrayIsPartial(t *testing.T) {
	var d Document
	for _, n := range []int{MaxChildren, MaxChildren + 1} {
		array := New([]byte("[" + strings.Repeat("1,", n-1) + "1]"))
		if got := len(d.Open(array)); got != MaxChildren || array.IsPartial() != (n > MaxChildren) {
			t.Errorf("of %d elements it has %d, and partial is %v", n, got, array.IsPartial())
		}
	}
}

func TestLastLineIsKeptPastTheLimit(t *testing.T) {
	if all, last := Lines([]byte(strings.Repeat("1\r\n\n", MaxChildren) + " 2\n")); !all.IsPartial() || last.Text() != "2" {
		t.Errorf("partial is %v, and the last line is %s", all.IsPartial(), last.Raw)
	}
}
