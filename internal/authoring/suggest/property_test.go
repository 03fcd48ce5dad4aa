package suggest

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// Words that steer the guesses, upset promtool, or mean something in a path or in YAML.
const keyWords = `name id type tags labels podRef namespace status state version time count total sum bucket value values
	length errors used free in out per by queues pods targets jobs les quantiles clients monitor info HeapAlloc
	ms s b m sec kb Seconds nano kilo grams bytes bits minutes percent fahrenheit counter gauge histogram summary
	0 1 -1 200 5m $ ^ @ * {x} [0] ${HOME} # ' " \ : , null true ~ é 日本 shard shard:1 2xx 5xx a.example.com names gauges counters timers flag metric max`

var (
	keys = rapid.OneOf(
		rapid.SampledFrom(strings.Fields(keyWords)),
		rapid.SampledFrom(strings.Fields(keyWords)[:12]),
		rapid.Custom(func(t *rapid.T) string {
			parts := rapid.SliceOfN(rapid.SampledFrom(strings.Fields(keyWords)), 2, 3).Draw(t, "parts")
			return strings.Join(parts, rapid.SampledFrom([]string{"_", ".", " ", "", "\n", ": "}).Draw(t, "separator"))
		}),
		rapid.StringN(0, 4, -1),
	)
	scalars = rapid.OneOf(
		rapid.SampledFrom(strings.Fields(`0 1 7 -3 0.5 1700000000 1700000000000 18446744073709551615 1e999 NaN -Infinity true false null`)),
		rapid.Map(rapid.SampledFrom([]string{
			"UP", "down", "Weird", "null", "shard", "12", "", "1.5 GB", "3kb", "250ms", "9%", "2026-01-31T12:00:00Z", `{"x":1}`, "[1,2]", strings.Repeat("long", 300),
		}), jsonscan.Quote),
		rapid.Map(keys, jsonscan.Quote),
	)
)

// documents draws siblings from one shape, since that is what becomes labels.
func documents(t *rapid.T, depth int) func() string {
	shape := 0
	if depth > 0 {
		shape = rapid.IntRange(0, 5).Draw(t, "shape")
	}
	if shape == 0 {
		usual := scalars.Draw(t, "usual")
		return func() string { return rapid.OneOf(rapid.Just(usual), scalars).Draw(t, "scalar") }
	}
	var names []string
	var members []func() string
	for range rapid.IntRange(1, 4).Draw(t, "members") {
		names, members = append(names, keys.Draw(t, "key")), append(members, documents(t, depth-1))
	}
	return func() string {
		if rapid.IntRange(0, 19).Draw(t, "odd one out") == 19 {
			return scalars.Draw(t, "scalar")
		}
		var items []string
		for i, name := range names {
			switch {
			case rapid.IntRange(0, 9).Draw(t, "absent") == 9:
			case shape == 5:
				items = append(items, jsonscan.Quote(name), members[i]())
			case shape == 1:
				items = append(items, members[0]())
			case shape == 2:
				items = append(items, jsonscan.Quote(name)+":"+members[0]())
			default:
				items = append(items, jsonscan.Quote(name)+" : "+members[i]())
			}
		}
		if shape == 1 || shape == 5 {
			return "[" + strings.Join(items, ", ") + "]"
		}
		return "{" + strings.Join(items, ",") + "}"
	}
}

func TestAnyDocumentGivesAWorkingConfiguration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			next := documents(t, 4)
			doc := next()
			for range rapid.SampledFrom([]int{0, 0, 0, 2}).Draw(t, "more lines") {
				if doc[0] == '{' {
					doc += "\n" + next()
				}
			}
			from := Source{Draft: draft.Draft{Name: rapid.OneOf(rapid.Just(""), keys).Draw(t, "name")}}
			t.Log(doc)
			first, _ := works(t, doc, from)
			if again, _ := configuration(from, []byte(doc)); again != first {
				t.Fatalf("two runs differ:\n%s\n%s", first, again)
			}
			// verify must not be hiding paths that were spelled wrongly.
			if strings.Contains(first, "No path reaches") {
				t.Fatalf("a proposed path is wrong:\n%s", first)
			}
		}
	})
}
