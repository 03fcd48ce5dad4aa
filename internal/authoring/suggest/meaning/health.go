package meaning

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// A scale is a healthy word with the unhealthy ones that go with it.
type scale struct {
	good string
	bad  words.Set
}

var scales = []scale{
	{"up", "down out_of_service"},
	{"green", "yellow red"},
	{"healthy", "unhealthy degraded"},
	{"pass", "fail warn"},
	{"passing", "critical warning"},
	{"ok", "error failed failing failure nok ko"},
	{"running", "stopped stopping starting crashed exited"},
	{"online", "offline"},
	{"available", "unavailable"},
	{"connected", "disconnected"},
	{"serving", "not_serving"},
	{"ready", "not_ready"},
	{"alive", "dead"},
}

const (
	statusKeys words.Set = "status state health phase"
	otherGood  words.Set = "started success succeeded good normal"
	// These are healthy beside a word that is, but alone they may be a role or a stage.
	neutral words.Set = "active idle"
	// These mean health under any key.
	plainWords words.Set = "up down ok healthy unhealthy online offline connected disconnected"
	// The state of one of these says what it is doing, not how it is.
	roles words.Set = "raft role ha leader leadership alert silence incident job"
	// Such a state is what was asked for.
	wishes words.Set = "desired requested admin expected"

	trueIsGood  words.Set = "health healthy ok up ready alive running connected online"
	trueIsBad   words.Set = "alarm down unhealthy degraded"
	notOfHealth words.Set = "color colour type mode level direction"
)

// A Health is what a string monitor should accept.
type Health struct {
	Good  []string
	Doubt string
}

func isGood(word string) bool {
	return otherGood.Has(word) || slices.ContainsFunc(scales, func(s scale) bool { return s.good == word })
}

// opposite returns the healthy word that goes with an unhealthy one.
func opposite(word string) string {
	if i := slices.IndexFunc(scales, func(s scale) bool { return s.bad.Has(word) }); i >= 0 {
		return scales[i].good
	}
	return ""
}

// IsHealthWord reports whether n is the likes of UP or red.
func IsHealthWord(n *tree.Node) bool {
	word := strings.ToLower(n.Text())
	return n.IsString() && (isGood(word) || opposite(word) != "")
}

// IsTruth reports whether n is a boolean, quoted or not.
func IsTruth(n *tree.Node) bool { return n.Text() == "true" || n.Text() == "false" }

// IsStatusKey reports whether key is the likes of state.
func IsStatusKey(key words.List) bool { return statusKeys.Has(key.Last()) }

// IsState reports whether c holds single words under a name such as state.
func (c Clues) IsState() bool {
	return IsStatusKey(c.Key) && c.Values.Every(func(n *tree.Node) bool {
		return n.IsString() && len(n.Raw) <= 32 && n.Text() != "" &&
			!strings.ContainsFunc(n.Text(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '-' })
	})
}

// Health never takes a word for healthy just because the service says it now.
func (c Clues) Health() (Health, bool) {
	if c.Values.Every(IsTruth) {
		return c.flag()
	}
	plain := c.Values.Every(IsHealthWord) && !notOfHealth.Has(c.Key.Last()) &&
		c.Values.Some(func(n *tree.Node) bool { return plainWords.Has(strings.ToLower(n.Text())) })
	role := c.Key.Last() == "state" && roles.HasAny(c.Parent.Singular().Then(c.Key)) || wishes.HasAny(c.Key)
	if !plain && !c.IsState() || role || !c.Values.Some(IsHealthWord) {
		return Health{}, false
	}
	var h Health
	for _, n := range c.Values {
		if word := strings.ToLower(n.Text()); isGood(word) || neutral.Has(word) {
			h.Good = append(h.Good, n.Text())
		} else {
			h.Doubt = "Fires now, for the other words that the document has here."
		}
	}
	if h.Good == nil {
		bad := c.Values.Filter(IsHealthWord)[0].Text()
		h.Good, h.Doubt = []string{inCaseOf(bad, opposite(strings.ToLower(bad)))}, "Fires now: the document says "+bad+". Check the healthy word."
	}
	slices.Sort(h.Good)
	h.Good = slices.Compact(h.Good)
	return h, true
}

// flag knows the booleans that tell of health.
func (c Clues) flag() (Health, bool) {
	var h Health
	switch key := c.Key.Without("is has"); {
	case settings.HasAny(c.Above) || words.Set("enable enabled on allow").HasAny(key):
		return h, false
	case trueIsGood.Has(key.String()) || key.Last() == "healthy":
		h.Good = []string{"true"}
	case trueIsBad.Has(key.String()) || key.Last() == "alarm":
		h.Good = []string{"false"}
	default:
		return h, false
	}
	if c.Values.Some(func(n *tree.Node) bool { return n.Text() != h.Good[0] }) {
		h.Doubt = "Fires now."
	}
	return h, true
}

func inCaseOf(model, word string) string {
	switch {
	case model == strings.ToUpper(model):
		return strings.ToUpper(word)
	case unicode.IsUpper(rune(model[0])):
		return strings.ToUpper(word[:1]) + word[1:]
	}
	return word
}
