package suggest

import (
	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// scalars proposes what suits the numbers, booleans or texts at p.
func (w *walker) scalars(p place) {
	parser := meaning.Parser(p.Key, p.Values)
	numbers := p.Values.Every(func(n *tree.Node) bool { return meaning.IsTruth(n) || meaning.IsNumber(n) })
	switch {
	case p.path == "status" && w.Require != "":
	case p.Values.Every(meaning.IsTruth) && p.mbean != "" && meaning.IsBeanSetting(p.Clues):
		w.LeaveOut(p.where(), "These look like settings")
	case p.Values.Every(meaning.IsTruth):
		w.add(p, p.newRule())
		w.monitor(p)
	case meaning.IsIdentifier(p.Key), meaning.IsSecret(p.Key) && p.Values.Some((*tree.Node).IsString):
		w.leave(p, identifying)
	// The likes of indexVersion count up, and would give a new series each time.
	case p.Key.Last() == "version" && (len(p.Key) == 1 || p.Values.Every((*tree.Node).IsString)) && p.Values.Every(func(n *tree.Node) bool { return len(n.Raw) <= tree.MaxKey }):
		w.info(p)
	case p.IsClock():
		w.leave(p, clock)
	case (numbers || parser != "") && p.HasExactTwin():
		w.leave(p, inexact)
	case numbers:
		w.measure(p, "")
	case parser != "":
		w.measure(p, parser)
	case w.monitor(p):
		w.leave(p, mixed)
	case p.IsState():
		w.info(p)
	case p.Values.Every(func(n *tree.Node) bool { return meaning.Reads("decimal_comma", n.Text()) }):
		w.leave(p, ambiguous)
	case meaning.IsStatusKey(p.Key) && p.Values.Some(meaning.IsHealthWord):
		w.LeaveOut(p.where(), "Not always a single word; write a string monitor, with a regex if need be")
	case p.Values.Some(meaning.IsCutShort):
		w.LeaveOut(p.where(), "Deeper than suggest asks an agent to go")
	default:
		w.leave(p, mixed)
	}
}

func (w *walker) info(p place) {
	r := p.newRule()
	r.Type = "info"
	w.add(p, r)
}

func (w *walker) measure(p place, parser string) {
	q, r := meaning.Measure(p.Clues, parser), p.newRule()
	r.Words, r.Unit, r.Parse, r.Scale, r.Help, r.Comment = q.Words, q.Unit, q.Parse, q.Scale, q.Help, q.Doubt
	if q.Counter {
		r.Type = "counter"
	}
	w.add(p, r)
	if limit, ok := p.Limit(); ok && !q.Counter {
		offer := p.newRule()
		offer.Words, offer.DivideBy = q.Words.Without("used use").Then(words.List{"full"}), p.relative(p.holder, limit.Step)
		w.add(p, offer)
	}
}

// monitor proposes one if p tells of health.
func (w *walker) monitor(p place) bool {
	health, ok := p.Health()
	if ok {
		r := p.newRule()
		r.Healthy, r.Comment = health.Good, health.Doubt
		w.add(p, r)
	}
	return ok
}
