package jmx

import (
	"io"
	"sync"

	"github.com/sidecar/sidecar/internal/extract"
)

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Convert writes {"GROUP": {"KEY": {ATTRIBUTES}, ...}, ...} for a reply, with a
// group for each Pattern. What the agent could not read becomes a fault in its place.
func (r *Query) Convert(to io.Writer, reply []byte) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	defer w.release()
	if err := w.gather(r, reply); err != nil {
		return err
	}
	w.room = memoryLimit(reply)
	dst, err := append(w.out[:0], '{'), error(nil)
	for i, g := range r.groups {
		if dst, err = w.appendGroup(append(dst, g.member...), to, g.Pattern, &w.results[i]); err != nil {
			return err
		}
		dst = append(dst, ',')
	}
	w.out = closeObject(dst)
	return w.flush(to, w.out)
}

func (w *workspace) flush(to io.Writer, text []byte) error {
	if err := w.use(len(text)); err != nil {
		return err
	}
	_, err := to.Write(text)
	return err
}

var notInReply = failure{cause: noBean, text: []byte("the reply has no such bean")}

// appendGroup flushes dst whenever that has grown large.
func (w *workspace) appendGroup(dst []byte, to io.Writer, pattern *Pattern, p *groupResult) ([]byte, error) {
	if p.failure.cause != none {
		return appendFailure(dst, p.failure), nil
	}
	dst = append(dst, '{')
	if len(p.parts) == 0 && !pattern.IsPattern() {
		w.text = pattern.appendKey(w.text[:0], &pattern.Name)
		dst = appendFailure(appendName(dst, w.text), notInReply)
	}
	for bean := range w.beans(p) {
		if len(dst) > 32<<10 {
			if err := w.flush(to, dst); err != nil {
				return nil, err
			}
			dst = dst[:0]
		}
		dst = append(w.appendBean(appendName(dst, w.key(bean[0])), bean), ',')
	}
	return closeObject(dst), nil
}

func (w *workspace) appendBean(dst []byte, bean []beanPart) []byte {
	if len(bean) == 1 && bean[0].isPlain() {
		return append(dst, bean[0].value...)
	}
	attributes, lost := w.merge(bean)
	if lost.cause != none {
		return appendFailure(dst, lost)
	}
	dst = append(dst, '{')
	for _, a := range attributes {
		if len(dst) > w.room { // flush will fail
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
