package suggest

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
)

const (
	statusKeys words.Set = "status state health phase"
	goodWords  words.Set = `up ok green healthy pass passing running ready active online alive available
		connected started success succeeded serving good normal idle`
)

// opposite returns the healthy word of the set that an unhealthy one belongs to.
func opposite(word string) string {
	switch word {
	case "down", "out_of_service":
		return "up"
	case "yellow", "red":
		return "green"
	case "unhealthy", "degraded":
		return "healthy"
	case "fail", "warn":
		return "pass"
	case "critical", "warning":
		return "passing"
	case "error", "failed", "failing", "failure", "nok", "ko":
		return "ok"
	case "stopped", "stopping", "starting", "crashed", "exited", "pending":
		return "running"
	case "offline":
		return "online"
	case "inactive":
		return "active"
	case "unavailable":
		return "available"
	case "disconnected":
		return "connected"
	case "not_serving":
		return "serving"
	}
	return ""
}

func isStatusWord(n *tree.Node) bool {
	word := strings.ToLower(n.Text())
	return n.IsString() && (goodWords.Has(word) || opposite(word) != "")
}

// isStatus looks for single words under a name such as status, or for words that
// mean nothing else.
func isStatus(p place) bool {
	if statusKeys.Has(p.key.Last()) {
		return every(p.values, func(n *tree.Node) bool {
			return n.IsString() && len(n.Raw) <= 32 && n.Text() != "" &&
				!strings.ContainsFunc(n.Text(), func(r rune) bool { return !isAlphanumeric(r) && r != '_' && r != '-' })
		})
	}
	return every(p.values, isStatusWord) && !words.Set("color colour type mode level direction").Has(p.key.Last()) &&
		some(p.values, func(n *tree.Node) bool {
			return words.Set("up down ok healthy unhealthy online offline connected disconnected").Has(strings.ToLower(n.Text()))
		})
}

// statusMonitor never takes a word for healthy just because the service says it now.
func statusMonitor(p place) *rule {
	var good, guessed, unknown []string
	for _, n := range p.values {
		switch text, word := n.Text(), strings.ToLower(n.Text()); {
		case goodWords.Has(word):
			good = append(good, text)
		case opposite(word) != "":
			guessed = append(guessed, inCaseOf(text, opposite(word)))
		default:
			unknown = append(unknown, text)
		}
	}
	r := p.newRule()
	switch {
	case len(good) > 0:
		r.healthy = good
		if len(guessed)+len(unknown) > 0 {
			r.comment = "Fires now, for the other words that the document has here."
		}
	case len(guessed) > 0:
		r.healthy, r.comment = guessed[:1], "Fires now: the document says "+p.values[0].Text()+". Check the healthy word."
	default:
		r.healthy, r.comment = unknown, "This is what the document says now. Check that it means healthy."
	}
	slices.Sort(r.healthy)
	r.healthy = slices.Compact(r.healthy)
	r.healthy = r.healthy[:min(len(r.healthy), 10)]
	return r
}

func inCaseOf(model, word string) string {
	switch {
	case model == strings.ToUpper(model):
		return strings.ToUpper(word)
	case isUpper(model[0]):
		return strings.ToUpper(word[:1]) + word[1:]
	}
	return word
}
