package functions

import (
	"fmt"
	"hash/maphash"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

func TestCalls(t *testing.T) {
	for _, c := range []struct {
		name string
		args []string
		want string
	}{
		{"round", []string{"-2.5"}, "-3"},
		{"floor", []string{"18446744073709551615"}, "18446744073709551615"},
		{"max", []string{"9007199254740992", "9007199254740993", "True"}, "9007199254740993"},
		{"concat", []string{"12345678", "90123"}, "too long: 13"},
		{"replace", []string{"a,b,", ",", "; "}, "a; b; "},
		{"replace", []string{"aaaa", "a", "long"}, "too long: 16"},
		{"replace", []string{"a", "", "b"}, "not a text to look for"},
		{"lower", []string{"İSTANBUL\xFF"}, "istanbul\xFF"},
		{"base64", []string{"NDI="}, "42"},
		{"base64", []string{"Pz8_"}, "???"},
		{"base64", []string{"N"}, "not base64"},
		{"age", []string{"40.25"}, "59.75"},
		{"age", []string{"1970-01-01T00:02:00Z"}, "-20"},
		{"age", []string{"NaN"}, "not a time in Unix seconds"},
		{"bytes", []string{"2 KiB"}, "2048"},
		{"length", []string{"naïve"}, "5"},
		{"word", []string{" 7\t8\r\n31 ", "2"}, "31"},
		{"word", []string{"7 8", "2"}, "not a text with that many words"},
		{"word", []string{"7 8", "-1"}, "not a position, such as 0 for the first word"},
		{"not", []string{"0"}, "true"},
	} {
		f, e := Named(c.name), &Env{MaxText: 12, Now: time.Unix(100, 0)}
		var args []Value
		for _, text := range c.args {
			if args = append(args, Text([]byte(text))); !e.Convert(&args[len(args)-1], f.Takes) {
				t.Fatalf("%s does not take %q", c.name, text)
			}
		}
		v := f.Call(e, args)
		got := string(e.Text(&v))
		if v.Kind == jsonscan.Absent && e.Refusal.Expected == "" {
			got = fmt.Sprint("too long: ", e.Refusal.Size)
		} else if v.Kind == jsonscan.Absent {
			got, _, _ = strings.Cut("not "+e.Refusal.Expected, ";")
		}
		if got != c.want {
			t.Errorf("%s%q: got %q, want %q", c.name, c.args, got, c.want)
		}
	}
}

func TestEqualValuesHashAlike(t *testing.T) {
	values := []Value{Bool(true), Bool(false), {Kind: jsonscan.Null}, Number(number.Float(1 << 60)), Number(number.Uint(1 << 60))}
	for _, text := range []string{"1", "1.0", "-0", "0", "True", "x", "1152921504606846976", "0.5", "5e-1"} {
		values = append(values, Text([]byte(text)), Value{Kind: jsonscan.Number, Text: []byte(text)})
	}
	seed, pairs := maphash.MakeSeed(), 0
	hash := func(v *Value) uint64 { h, _ := Hash(seed, v); return h }
	for _, a := range values {
		for _, b := range values {
			if Equal(&a, &b) {
				if pairs++; hash(&a) != hash(&b) {
					t.Errorf("%+v and %+v are equal, but hash apart", a, b)
				}
			}
		}
	}
	if pairs < 2*len(values) {
		t.Errorf("only %d pairs are equal", pairs)
	}
}

func TestTheManualNamesEveryFunction(t *testing.T) {
	expressions, _ := os.ReadFile("../../../docs/expressions.md")
	paths, _ := os.ReadFile("../../../docs/paths.md")
	for _, name := range append(Names(), FoldNames()...) {
		if !regexp.MustCompile("`" + name + "[(`]").Match(append(expressions, paths...)) {
			t.Errorf("%s is not in the manual", name)
		}
	}
}
