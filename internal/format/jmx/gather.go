package jmx

import (
	"bytes"
	"iter"
	"slices"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// A workspace is the memory for one reply. All of it is used again for the next.
type workspace struct {
	scanner    jsonscan.Scanner
	reads      []read
	results    []groupResult // by group
	own        []answers     // by request
	readers    []int         // the groups that the current read may have beans for
	keys       []byte        // of all the parts
	bean       Name
	text, out  []byte
	attributes []attribute
	room       int // the bytes that may still be spent
}

// answers are the indexes of the reads that answer just one readRequest, or -1.
type answers struct{ values, list int }

// A groupResult is what a reply has for one group.
type groupResult struct {
	parts   []beanPart
	sources int     // how many reads they may be from
	failure failure // of the whole group
}

// A beanPart is what one read says of one bean.
type beanPart struct {
	key   span           // in keys
	value jsonscan.Value // an object of attributes, unless the read is bare or failed
	read  *read          // nil in a reply of Hadoop's
}

// memoryLimit bounds what is made of a reply: overlapping patterns each get a copy of a bean.
func memoryLimit(doc []byte) int { return 32<<20 + 2*len(doc) }

// overhead is what is counted for each note about the reply.
const overhead = 64

var errTooMuch = pollerr.New(pollerr.Limit, pollerr.Parsing,
	"the beans that the rules match take too much memory; make the mbean patterns narrower, or overlap less")

func (w *workspace) use(size int) error {
	if w.room -= size; w.room < 0 {
		return errTooMuch
	}
	return nil
}

// gather sorts the beans of a reply into the results of r's groups.
func (w *workspace) gather(r *Query, doc []byte) error {
	w.reads, w.keys, w.room = w.reads[:0], w.keys[:0], memoryLimit(doc)
	w.results = slices.Grow(w.results[:0], len(r.groups))[:len(r.groups)]
	for i := range w.results {
		w.results[i] = groupResult{parts: w.results[i].parts[:0]}
	}
	if r.format == Hadoop {
		return w.gatherHadoop(r, doc)
	}
	if err := w.readJolokia(doc); err != nil {
		return err
	}
	w.findOwn(r)
	for i := range w.reads {
		if from := &w.reads[i]; from.failure.cause == none && w.findReaders(r, i) {
			if err := w.gatherRead(r, from); err != nil {
				return err
			}
		}
	}
	// Failures come last, since what one costs depends on what the other reads gave.
	for i := range w.reads {
		if from := &w.reads[i]; from.failure.cause != none && w.findReaders(r, i) {
			for _, g := range w.readers {
				if err := w.addFailure(r, g, from); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (w *workspace) gatherHadoop(r *Query, doc []byte) error {
	beans, err := hadoopBeans(doc)
	if err != nil {
		return err
	}
	w.readers = w.readers[:0]
	for g := range r.groups {
		w.readers = append(w.readers, g)
	}
	for name, bean := range beans {
		if err := w.addMatchingNamed(r, name, beanPart{value: bean}); err != nil {
			return err
		}
	}
	return nil
}

// findOwn finds the answers to r's own request. A group that has one heeds no
// other, so that its beans do not depend on what other rules read.
func (w *workspace) findOwn(r *Query) {
	w.own = w.own[:0]
	for range r.requests {
		w.own = append(w.own, answers{-1, -1})
	}
	for i := range w.reads {
		from := &w.reads[i]
		w.text = from.name.appendTo(w.text[:0])
		q, asked := r.byName[string(w.text)]
		switch {
		case !asked:
		case r.requests[q].list && len(from.attributes) == 0 && from.bare == nil:
			w.own[q].list = i
		case slices.EqualFunc(from.attributes, r.requests[q].attributes, func(a []byte, b string) bool { return string(a) == b }) &&
			(from.bare == nil || len(from.attributes) == 1 && bytes.Equal(from.bare, from.attributes[0])):
			w.own[q].values = i
		}
	}
}

func (w *workspace) findReaders(r *Query, read int) bool {
	w.readers = w.readers[:0]
	for i, g := range r.groups {
		if own := w.own[g.request]; own.values == read || own.list == read || own.values < 0 && own.list < 0 && g.mayShare(&w.reads[read].name) {
			w.readers = append(w.readers, i)
			w.results[i].sources++
		}
	}
	return len(w.readers) > 0
}

func (w *workspace) gatherRead(r *Query, from *read) error {
	if !from.name.IsPattern() {
		return w.addMatching(r, &from.name, beanPart{value: from.value, read: from})
	}
	if from.value.Kind() != jsonscan.Object {
		from.failure = notAnObject(from.value)
	}
	for name, bean := range from.value.Members() {
		if err := w.addMatchingNamed(r, name, beanPart{value: bean, read: from}); err != nil {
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

func (w *workspace) addMatchingNamed(r *Query, name jsonscan.Value, s beanPart) error {
	if name.Kind() == jsonscan.String {
		if w.text = jsonscan.Unescape(w.text[:0], name[1:len(name)-1]); w.bean.parse(w.text) == nil {
			return w.addMatching(r, &w.bean, s)
		}
	}
	return nil
}

func (w *workspace) addMatching(r *Query, bean *Name, s beanPart) error {
	for _, g := range w.readers {
		if pattern := r.groups[g].Pattern; pattern.Matches(bean) {
			s := s
			if s.read != nil && w.onlyLists(r.groups[g].request, s.read) {
				s.value = jsonscan.Value("{}")
			}
			if err := w.add(g, w.newKey(pattern, bean), s); err != nil {
				return err
			}
		}
	}
	return nil
}

// onlyLists reports whether from only lists a request's beans. Its values are then
// mere texts, even of errors, and another read has the real ones.
func (w *workspace) onlyLists(request int, from *read) bool {
	own := w.own[request]
	return own.values >= 0 && own.list >= 0 && from == &w.reads[own.list]
}

func (w *workspace) newKey(p *Pattern, bean *Name) span {
	start := len(w.keys)
	w.keys = p.appendKey(w.keys, bean)
	return span{start, len(w.keys)}
}

func (w *workspace) key(s beanPart) []byte { return w.keys[s.key.from:s.key.to] }

func (w *workspace) add(g int, key span, s beanPart) error {
	s.key = key
	w.results[g].parts = append(w.results[g].parts, s)
	return w.use(overhead + key.to - key.from + len(s.value))
}

// addFailure notes a failed read on as little of group g as it can.
func (w *workspace) addFailure(r *Query, g int, from *read) error {
	pattern, p, s := r.groups[g].Pattern, &w.results[g], beanPart{read: from}
	switch wanted := r.requests[r.groups[g].request].attributes; {
	case from.failure.cause == noBean && pattern.IsPattern():
		return nil // an empty list
	case from.failure.cause != noBean && wanted != nil && len(from.attributes) > 0 &&
		!slices.ContainsFunc(from.attributes, func(name []byte) bool { return slices.Contains(wanted, string(name)) }):
		return nil
	case !pattern.IsPattern():
		return w.add(g, w.newKey(pattern, &pattern.Name), s)
	case from.failure.cause == broken && w.onlyLists(r.groups[g].request, from):
		p.failure = from.failure // or else a count would be short
		return nil
	case !from.name.IsPattern():
		return w.add(g, w.newKey(pattern, &from.name), s)
	}
	placed := false
	for _, seen := range p.parts {
		_, name, _ := pattern.cut(nil, w.key(seen))
		if err := w.use(1); err != nil { // which bounds the time, too
			return err
		}
		if seen.value != nil && w.bean.parse(name) == nil && from.name.Matches(&w.bean) {
			if err := w.add(g, seen.key, s); err != nil {
				return err
			}
			placed = true
		}
	}
	if !placed && (from.failure.cause == broken || len(p.parts) == 0 && p.failure.cause == none) {
		p.failure = from.failure
	}
	return nil
}

// beans yields the parts of one bean at a time.
func (w *workspace) beans(p *groupResult) iter.Seq[[]beanPart] {
	if p.sources <= 1 {
		return slices.Chunk(p.parts, 1)
	}
	slices.SortStableFunc(p.parts, func(a, b beanPart) int { return bytes.Compare(w.key(a), w.key(b)) })
	return func(yield func([]beanPart) bool) {
		for rest, n := p.parts, 0; len(rest) > 0; rest = rest[n:] {
			for n = 1; n < len(rest) && bytes.Equal(w.key(rest[n]), w.key(rest[0])); {
				n++
			}
			if !yield(rest[:n]) {
				return
			}
		}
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
	for i := range w.results {
		clear(w.results[i].parts)
		w.results[i].failure = failure{}
	}
	clear(w.attributes[:cap(w.attributes)])
}
