package jmx

import (
	"errors"
	"sync"

	"github.com/sidecar/sidecar/internal/extract"
)

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Reshape appends {"GROUP": {"KEY": {ATTRIBUTES}, ...}, ...} for a reply, with a
// group for each Pattern. What the agent could not read becomes a fault in its place.
func (r *Reading) Reshape(dst, doc []byte) ([]byte, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	defer w.release()
	if err := w.gather(r, doc); err != nil {
		if errors.As(err, new(refusal)) {
			err = &extract.Refusal{Message: err.Error()}
		}
		return dst, err
	}
	limit := len(dst) + allowanceFor(doc)
	dst = append(dst, '{')
	for i, g := range r.groups {
		dst = append(w.appendGroup(append(dst, g.member...), g.Pattern, &w.piles[i], limit), ',')
		if len(dst) > limit {
			return dst, errTooMuch
		}
	}
	return closeObject(dst), nil
}

var notInReply = failure{cause: noBean, text: []byte("the reply has no such bean")}

func (w *workspace) appendGroup(dst []byte, pattern *Pattern, p *pile, limit int) []byte {
	if p.failure.cause != none {
		return appendFailure(dst, p.failure)
	}
	dst = append(dst, '{')
	if len(p.sightings) == 0 && !pattern.IsPattern() {
		w.text = pattern.appendKey(w.text[:0], &pattern.Name)
		dst = appendFailure(appendName(dst, w.text), notInReply)
	}
	w.beans(p, func(bean []sighting) {
		if len(dst) <= limit {
			dst = append(w.appendBean(appendName(dst, w.key(bean[0])), bean, limit), ',')
		}
	})
	return closeObject(dst)
}

func (w *workspace) appendBean(dst []byte, bean []sighting, limit int) []byte {
	if len(bean) == 1 && bean[0].isPlain() {
		return append(dst, bean[0].value...)
	}
	attributes, lost := w.merge(bean)
	if lost.cause != none {
		return appendFailure(dst, lost)
	}
	dst = append(dst, '{')
	for _, a := range attributes {
		if len(dst) > limit {
			break
		}
		if dst = appendName(dst, a.name); a.failure.cause != none {
			dst = append(appendFailure(dst, a.failure), ',')
		} else {
			dst = append(append(dst, a.value...), ',')
		}
	}
	return closeObject(dst)
}

// appendFailure makes only what is not there Missing, since optional and ?? excuse that.
func appendFailure(dst []byte, f failure) []byte {
	if f.cause == broken {
		return extract.AppendFault(dst, extract.WrongType, f.words())
	}
	return extract.AppendFault(dst, extract.Missing, f.words())
}

// appendName appends a member's name and its colon.
func appendName(dst, name []byte) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	start := 0
	for i, c := range name {
		if c < ' ' || c == '"' || c == '\\' {
			dst, start = append(append(dst, name[start:i]...), '\\', 'u', '0', '0', hex[c>>4], hex[c&15]), i+1
		}
	}
	return append(append(dst, name[start:]...), '"', ':')
}

func closeObject(dst []byte) []byte {
	if dst[len(dst)-1] == ',' {
		dst = dst[:len(dst)-1]
	}
	return append(dst, '}')
}
