package jmx

import (
	"bytes"
	"slices"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A workspace is the memory for one reply. All of it is used again for the next.
type workspace struct {
	scanner    jsonscan.Scanner
	reads      []read
	piles      []pile    // by group
	own        []answers // by query
	takers     []int     // the groups that the current read may have beans for
	keys       []byte    // of all the sightings
	bean       Name
	text       []byte
	attributes []attribute
	allowance  int // the bytes that may still be spent
}

// answers are the indexes of the reads that answer just one query, or -1.
type answers struct{ values, roster int }

// A pile is what a reply has for one group.
type pile struct {
	sightings []sighting
	sources   int     // how many reads they may be from
	failure   failure // of the whole group
}

// A sighting is what one read says of one bean.
type sighting struct {
	key   span           // in keys
	value jsonscan.Value // an object of attributes, unless the read is bare or failed
	read  *read          // nil in a reply of Hadoop's
}

// allowanceFor bounds what is made of a reply: overlapping patterns each get a copy of a bean.
func allowanceFor(doc []byte) int { return 32<<20 + 2*len(doc) }

// overhead is what is counted for each note about the reply.
const overhead = 64

var errTooMuch error = tooMuch{}

type tooMuch struct{}

func (tooMuch) Error() string {
	return "the beans that the rules match take too much memory; make the mbean patterns narrower, or overlap less"
}

func (tooMuch) Unwrap() error { return extract.ErrTooManyValues }

func (w *workspace) spend(size int) error {
	if w.allowance -= size; w.allowance < 0 {
		return errTooMuch
	}
	return nil
}

// gather sorts the beans of a reply into the piles of r's groups.
func (w *workspace) gather(r *Reading, doc []byte) error {
	w.reads, w.keys, w.allowance = w.reads[:0], w.keys[:0], allowanceFor(doc)
	w.piles = slices.Grow(w.piles[:0], len(r.groups))[:len(r.groups)]
	for i := range w.piles {
		w.piles[i] = pile{sightings: w.piles[i].sightings[:0]}
	}
	if r.format == Hadoop {
		return w.gatherHadoop(r, doc)
	}
	if err := w.readJolokia(doc); err != nil {
		return err
	}
	w.findOwn(r)
	for i := range w.reads {
		if from := &w.reads[i]; from.failure.cause == none && w.findTakers(r, i) {
			if err := w.gatherRead(r, from); err != nil {
				return err
			}
		}
	}
	// Failures come last, since what one costs depends on what the other reads gave.
	for i := range w.reads {
		if from := &w.reads[i]; from.failure.cause != none && w.findTakers(r, i) {
			for _, g := range w.takers {
				if err := w.blame(r, g, from); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (w *workspace) gatherHadoop(r *Reading, doc []byte) error {
	beans, err := hadoopBeans(doc)
	if err != nil {
		return err
	}
	w.takers = w.takers[:0]
	for g := range r.groups {
		w.takers = append(w.takers, g)
	}
	for name, bean := range beans {
		if err := w.offerNamed(r, name, sighting{value: bean}); err != nil {
			return err
		}
	}
	return nil
}

// findOwn finds the answers to r's own request. A group that has one heeds no
// other, so that its beans do not depend on what other rules read.
func (w *workspace) findOwn(r *Reading) {
	w.own = w.own[:0]
	for range r.queries {
		w.own = append(w.own, answers{-1, -1})
	}
	for i := range w.reads {
		from := &w.reads[i]
		w.text = from.name.appendTo(w.text[:0])
		q, asked := r.byName[string(w.text)]
		switch {
		case !asked:
		case r.queries[q].roster && len(from.attributes) == 0 && from.bare == nil:
			w.own[q].roster = i
		case slices.EqualFunc(from.attributes, r.queries[q].attributes, func(a []byte, b string) bool { return string(a) == b }) &&
			(from.bare == nil || len(from.attributes) == 1 && bytes.Equal(from.bare, from.attributes[0])):
			w.own[q].values = i
		}
	}
}

func (w *workspace) findTakers(r *Reading, read int) bool {
	w.takers = w.takers[:0]
	for i, g := range r.groups {
		if own := w.own[g.query]; own.values == read || own.roster == read || own.values < 0 && own.roster < 0 && g.mayShare(&w.reads[read].name) {
			w.takers = append(w.takers, i)
			w.piles[i].sources++
		}
	}
	return len(w.takers) > 0
}

func (w *workspace) gatherRead(r *Reading, from *read) error {
	if !from.name.IsPattern() {
		return w.offer(r, &from.name, sighting{value: from.value, read: from})
	}
	if from.value.Kind() != jsonscan.Object {
		from.failure = notAnObject(from.value)
	}
	for name, bean := range from.value.Members() {
		if err := w.offerNamed(r, name, sighting{value: bean, read: from}); err != nil {
			return err
		}
	}
	return nil
}

func notAnObject(v jsonscan.Value) failure {
	if _, f := unwrap(v); f.cause != none {
		return f
	}
	return failure{cause: broken, text: []byte("the agent's answer is no object of attributes")}
}

func (w *workspace) offerNamed(r *Reading, name jsonscan.Value, s sighting) error {
	if name.Kind() == jsonscan.String {
		if w.text = jsonscan.Unescape(w.text[:0], name[1:len(name)-1]); w.bean.parse(w.text) == nil {
			return w.offer(r, &w.bean, s)
		}
	}
	return nil
}

func (w *workspace) offer(r *Reading, bean *Name, s sighting) error {
	for _, g := range w.takers {
		if pattern := r.groups[g].Pattern; pattern.Matches(bean) {
			s := s
			if s.read != nil && w.isRoster(r.groups[g].query, s.read) {
				s.value = jsonscan.Value("{}")
			}
			if err := w.add(g, w.newKey(pattern, bean), s); err != nil {
				return err
			}
		}
	}
	return nil
}

// isRoster reports whether from only lists a query's beans. Its values are then
// mere texts, even of errors, and another read has the real ones.
func (w *workspace) isRoster(query int, from *read) bool {
	own := w.own[query]
	return own.values >= 0 && own.roster >= 0 && from == &w.reads[own.roster]
}

func (w *workspace) newKey(p *Pattern, bean *Name) span {
	start := len(w.keys)
	w.keys = p.appendKey(w.keys, bean)
	return span{start, len(w.keys)}
}

func (w *workspace) key(s sighting) []byte { return w.keys[s.key.from:s.key.to] }

func (w *workspace) add(g int, key span, s sighting) error {
	s.key = key
	w.piles[g].sightings = append(w.piles[g].sightings, s)
	return w.spend(overhead + key.to - key.from + len(s.value))
}

// blame notes a failed read on as little of group g as it can.
func (w *workspace) blame(r *Reading, g int, from *read) error {
	pattern, p, s := r.groups[g].Pattern, &w.piles[g], sighting{read: from}
	switch wanted := r.queries[r.groups[g].query].attributes; {
	case from.failure.cause == noBean && pattern.IsPattern():
		return nil // an empty list
	case from.failure.cause != noBean && wanted != nil && len(from.attributes) > 0 &&
		!slices.ContainsFunc(from.attributes, func(name []byte) bool { return slices.Contains(wanted, string(name)) }):
		return nil
	case !pattern.IsPattern():
		return w.add(g, w.newKey(pattern, &pattern.Name), s)
	case from.failure.cause == broken && w.isRoster(r.groups[g].query, from):
		p.failure = from.failure // or else a count would be short
		return nil
	case !from.name.IsPattern():
		return w.add(g, w.newKey(pattern, &from.name), s)
	}
	placed := false
	for _, seen := range p.sightings {
		_, name, _ := pattern.cut(nil, w.key(seen))
		if err := w.spend(1); err != nil { // which bounds the time, too
			return err
		}
		if seen.value != nil && w.bean.parse(name) == nil && from.name.Matches(&w.bean) {
			if err := w.add(g, seen.key, s); err != nil {
				return err
			}
			placed = true
		}
	}
	if !placed && (from.failure.cause == broken || len(p.sightings) == 0 && p.failure.cause == none) {
		p.failure = from.failure
	}
	return nil
}

// beans calls each with the sightings of one bean at a time.
func (w *workspace) beans(p *pile, each func([]sighting)) {
	rest := p.sightings
	if p.sources > 1 {
		slices.SortStableFunc(rest, func(a, b sighting) int { return bytes.Compare(w.key(a), w.key(b)) })
	}
	for len(rest) > 0 {
		n := 1
		for p.sources > 1 && n < len(rest) && bytes.Equal(w.key(rest[n]), w.key(rest[0])) {
			n++
		}
		each(rest[:n])
		rest = rest[n:]
	}
}

// release lets go of the reply, whose buffer is somebody else's.
func (w *workspace) release() {
	w.scanner.Src = nil
	for i := range w.reads {
		r := &w.reads[i]
		clear(r.name.properties)
		clear(r.attributes)
		*r = read{name: Name{properties: r.name.properties}, attributes: r.attributes}
	}
	for i := range w.piles {
		clear(w.piles[i].sightings)
		w.piles[i].failure = failure{}
	}
	clear(w.attributes[:cap(w.attributes)])
}
