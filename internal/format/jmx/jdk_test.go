package jmx

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

var (
	askJDK = flag.Int("jdk", 0, "compare this many names with the installed JDK, in place of its recorded verdicts")
	record = flag.Bool("record", false, "with -jdk, write its verdicts to testdata")
)

// A namer makes a name and a pattern that often nearly match, and are often malformed.
type namer struct{ *rand.Rand }

func (g namer) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g namer) text(pieces ...string) (text string) {
	for range g.IntN(4) {
		text += g.pick(pieces...)
	}
	return text
}

func (g namer) value() string {
	if g.IntN(3) == 0 {
		return `"` + g.text("a", "b", ",", "=", ":", `\"`, `\\`, `\*`, `\?`, `\n`, "é", "😀") + `"`
	}
	return g.text("a", "a", "b", " ", `\`, "é", "€", "😀")
}

// edit replaces up to two runes with one of pieces.
func (g namer) edit(text string, pieces ...string) string {
	runes := []rune(text)
	from := g.IntN(len(runes) + 1)
	return string(runes[:from]) + g.pick(pieces...) + string(runes[min(from+g.IntN(3), len(runes)):])
}

func (g namer) pair() (pattern, name string) {
	blur := func(text string) string {
		for g.IntN(3) == 0 {
			text = g.edit(text, "*", "*", "?", "??", "a")
		}
		return text
	}
	var exact, blurred []string
	for _, key := range g.Perm(4)[:1+g.IntN(3)] {
		key, value := []string{"k=", "kk=", " k=", `"é=`}[key], g.value()
		if exact = append(exact, key+value); g.IntN(8) > 0 {
			blurred = append(blurred, key+blur(value))
		}
	}
	if g.IntN(3) == 0 {
		blurred = slices.Insert(blurred, g.IntN(len(blurred)+1), "*")
	}
	slices.Reverse(blurred)
	domain := g.text("d", "d", ".", "=", ",", `"`, "😀")
	both := []string{blur(domain) + ":" + strings.Join(blurred, ","), domain + ":" + strings.Join(exact, ",")}
	for i := range both {
		if g.IntN(5) == 0 {
			both[i] = g.edit(both[i], "", ",", "=", ":", `"`, `\`, "\n", "*", ",*", "?", ",k=a", "x")
		}
	}
	return both[0], both[1]
}

// verdict is x for a malformed pattern, z for a malformed name, m for a match and
// o for none. It is a capital if the pattern is more than a name.
func verdict(pattern, name string) string {
	p, err := ParseName(pattern)
	if err != nil {
		return "x"
	}
	letter := "o"
	if n, err := ParseName(name); err != nil {
		letter = "z"
	} else if p.Matches(n) {
		letter = "m"
	}
	if p.IsPattern() {
		return strings.ToUpper(letter)
	}
	return letter
}

func generate(n int) (pairs [][2]string) {
	for g := (namer{rand.New(rand.NewPCG(1, 2))}); len(pairs) < n; {
		// The JDK takes an empty text for *:*, which no configuration may rely on.
		if pattern, name := g.pair(); pattern != "" && name != "" {
			pairs = append(pairs, [2]string{pattern, name})
		}
	}
	return pairs
}

func verdictsOfJDK(t *testing.T) string {
	const file = "testdata/jdk-verdicts.txt"
	if *askJDK == 0 {
		recorded, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		return string(recorded)
	}
	var input strings.Builder
	for _, pair := range generate(*askJDK) {
		fmt.Fprintf(&input, "%x %x\n", pair[0], pair[1])
	}
	cmd := exec.Command("java", "testdata/Oracle.java")
	cmd.Stdin, cmd.Stderr = strings.NewReader(input.String()), os.Stderr
	out, err := cmd.Output()
	if err == nil && *record {
		err = os.WriteFile(file, out, 0o600)
	}
	if err != nil || len(out) <= *askJDK {
		t.Fatalf("the JDK gave %d verdicts (error: %v)", len(out), err)
	}
	return string(out)
}

func TestNamesAgreeWithJDK(t *testing.T) {
	want := strings.TrimSpace(verdictsOfJDK(t))
	for _, letter := range "xzZmMoO" {
		if n := strings.Count(want, string(letter)); n <= len(want)/200 {
			t.Errorf("only %d of %d verdicts are %c", n, len(want), letter)
		}
	}
	for i, pair := range generate(len(want)) {
		if got := verdict(pair[0], pair[1]); got != want[i:i+1] {
			t.Fatalf("pattern %q, name %q: %s, but the JDK says %c", pair[0], pair[1], got, want[i])
		}
	}
}
