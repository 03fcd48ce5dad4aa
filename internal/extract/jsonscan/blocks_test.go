package jsonscan

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// agree holds skipBlocks to the portable code, on a container after that much space.
func agree(t *testing.T, doc string, shift int) (valid bool) {
	t.Helper()
	if !vectors {
		t.Skip("no vector instructions")
	}
	src := []byte("[" + strings.Repeat(" ", shift) + doc)
	want := (&Scanner{Src: src}).skip(0, 0, math.MaxInt)
	if got := (&Scanner{Src: src}).skipBlocks(0, 0); got != want {
		t.Fatalf("%q ends at %d, not %d", src, want, got)
	}
	return want >= 0
}

const everything = `{"a":[0,-0.5e+3,10,100,true,false,null,NaN,-Infinity,[],{},[[1]],""], "b\\":"\"\u00e9\n{[,:]}é" ,` + "\r\n\t" + `"c" : {"d":{"e":0} , "f":[ {"g":1.25} ]}}]`

func TestBlocksAgreeOnEveryByteAtEveryPlace(t *testing.T) {
	for at := range len(everything) {
		for c := range 256 {
			agree(t, everything[:at]+string([]byte{byte(c)})+everything[at+1:], (at+c)%64)
		}
		for shift := range 64 {
			agree(t, everything[:at], shift)
			agree(t, everything[:at]+everything[at+1:], shift)
		}
	}
}

func TestBlocksAgreeOnRandomTokens(t *testing.T) {
	long := func(text string) string { return strings.Repeat(text, 70) }
	tokens := []string{
		"[", "]", "{", "}", ",", ":", " ", long(" "), `"a"`, `"a":`, `{"a":`, `,"b":`, `"` + long("x") + `"`, `"` + long(`\\`) + `"`, `"`, `\`,
		"0", "1", ",1", long("1"), long("1") + ".5", "0." + long("1"), "-", ".", "e", "true", "\n",
	}
	r, valid := rand.New(rand.NewPCG(1, 2)), 0
	for range 300_000 {
		var doc strings.Builder
		for range r.IntN(6) {
			doc.WriteString(tokens[r.IntN(len(tokens))])
		}
		if agree(t, doc.String()+[]string{"]", "}]", "]]\n{\\"}[r.IntN(3)], 54+r.IntN(12)) {
			valid++
		}
	}
	if valid < 10_000 {
		t.Errorf("only %d were valid", valid)
	}
}

func TestLongValues(t *testing.T) {
	long := strings.Repeat(everything[:len(everything)-1]+",", 100)
	for _, end := range []string{"1]", "1}", "01]", strings.Repeat("[", MaxDepth-1) + strings.Repeat("]", MaxDepth), strings.Repeat("[", MaxDepth) + strings.Repeat("]", MaxDepth+1)} {
		ours, portable := &Scanner{Src: []byte("[" + long + end)}, &Scanner{Src: []byte("[" + long + end)}
		if got, want := ours.Skip(0, 0), portable.skip(0, 0, math.MaxInt); got != want || want < 0 && ours.Err().Error() != portable.Err().Error() {
			t.Errorf("%.20s: got %d, want %d", end, got, want)
		}
		agree(t, long+end, 0)
	}
}

func FuzzBlocks(f *testing.F) {
	f.Add(everything, uint8(0))
	f.Fuzz(func(t *testing.T, doc string, shift uint8) { agree(t, doc, int(shift%64)) })
}
