package suggest

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// Each healthy word is followed by those that say that the same thing is down.
var healthWords = []words.Set{
	"up down out_of_service", "green yellow red", "healthy unhealthy degraded", "pass fail warn", "passing critical warning",
	"ok error failed failing failure nok ko", "running stopped crashed", "online offline", "available unavailable",
	"connected disconnected", "serving not_serving", "ready not_ready", "alive dead", "started", "success", "good",
}

const (
	statusKeys words.Set = "status state health phase"
	// These mean health under any key.
	plainWords words.Set = "up down ok healthy unhealthy online offline connected disconnected"
	// The state of one of these says what it is doing or was asked to do, not how it is.
	activities words.Set = "raft role ha leader alert silence incident job task thread worker socket desired requested admin expected"
)

// healthyWord returns the one that goes with text, in the same case. It may be text itself, or nothing.
func healthyWord(text string) string {
	for _, set := range healthWords {
		switch good, _, _ := strings.Cut(string(set), " "); {
		case !set.Has(strings.ToLower(text)):
		case strings.EqualFold(text, good):
			return text
		case text == strings.ToUpper(text):
			return strings.ToUpper(good)
		case text[0] < 'a':
			return strings.ToUpper(good[:1]) + good[1:]
		default:
			return good
		}
	}
	return ""
}

func isHealthWord(n *node) bool { return healthyWord(n.text) != "" }

// isState reports whether p holds single words under a name such as state.
func (p place) isState() bool {
	return statusKeys.Has(p.key.Last()) && p.values.every(func(n *node) bool { return n.isName() && len(n.raw) <= 32 && !strings.Contains(n.text, " ") })
}

// healthy returns the texts that are so at p. It knows only words that are healthy or down
// in any service: where there is another, such as idle, it cannot tell what is normal.
func (p place) healthy() (good []string) {
	key := p.key.Without("is has")
	switch {
	case p.isSetting(), activities.HasAny(p.parent.Singular().Then(key)), words.Set("enable enabled on allow color colour type mode level direction").HasAny(key):
	case p.values.every(isHealthWord) && (p.isState() || p.values.some(func(n *node) bool { return plainWords.Has(strings.ToLower(n.text)) })):
		for _, n := range p.values {
			good = append(good, healthyWord(n.text))
		}
	case !p.values.every((*node).isBool):
	case words.Set("health ok up alive").Has(key.String()), key.Last() == "healthy",
		words.Set("ready running connected online").Has(key.String()) && p.values.every(func(n *node) bool { return n.text == "true" }): // false may be normal
		return []string{"true"}
	case words.Set("down unhealthy degraded").Has(key.String()), key.Last() == "alarm":
		return []string{"false"}
	}
	slices.Sort(good)
	return slices.Compact(good)
}

// monitor proposes one if p tells of health.
func (w *walker) monitor(p place) bool {
	good := p.healthy()
	if good != nil {
		r := w.add(p)
		r.Alarm, r.down = &draft.Alarm{When: draft.Differs, Good: good}, p.values.some(func(n *node) bool { return !slices.Contains(good, n.text) })
		// The overall status of Spring Boot, MicroProfile and ASP.NET comes with a 503 when it is down.
		w.Request.Unavailable = w.Request.Unavailable || p.path == "status" && words.Set("UP Healthy").HasAny(good)
	}
	return good != nil
}

// offerMonitor proposes one as a comment where p is a share of a sibling, as used is of max. No reply can show what is normal.
func (w *walker) offerMonitor(p place) {
	const used, bounds words.Set = "used use busy", "max maximum limit quota capacity total"
	what := p.key.Without(used + " in open active current count")
	limit, found := p.sibling(func(s field) bool {
		// With no word for use, only max_connections bounds connections: a bare max is a statistic.
		named := used.HasAny(p.key) && bounds.HasAny(s.words) ||
			words.Set("max limit").HasAny(s.words) && len(what) > 0 && !isUnit(what.Last()) && (what.IsPlural() || len(what) < len(p.key))
		return named && slices.Equal(s.words.Without(bounds+" in count"), what) && len(s.values) == len(p.values) &&
			s.values.every(func(n *node) bool { return n.float() > 0 })
	})
	if found && p.values.every((*node).isNumber) {
		r := w.add(p)
		r.words, r.DivideBy = p.above.Then(slices.DeleteFunc(what, isUnit)).Then(words.List{"full"}), p.spell(strings.TrimPrefix(join(p.holder, limit.step), p.element+"."))
		r.Alarm, r.Disabled = &draft.Alarm{When: draft.Above, Limit: "0.9", Clear: "0.8"}, true
	}
}
