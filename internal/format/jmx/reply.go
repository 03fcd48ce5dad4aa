package jmx

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

// refusal is the failure of a reply that is JSON, but holds no beans at all.
func refusal(message string) error { return pollerr.New(pollerr.Status, pollerr.Parsing, message) }

var (
	errNotJolokia = refusal("the document is no reply of Jolokia's to a read; check that the url is the agent's, such as http://127.0.0.1:8778/jolokia/")
	errIsHadoop   = refusal("the document is a list of beans, not a reply of Jolokia's; set format: hadoop")
	errNotHadoop  = refusal(`the document has no array "beans"; check that the url ends in /jmx, or for Jolokia remove format: hadoop`)
	errNoRequest  = refusal("the reply does not say which bean it is about; save it with includeRequest=true")
)

// A read is one answer in a Jolokia reply.
type read struct {
	name       Name
	attributes [][]byte // as they were asked for; none for all
	value      jsonscan.Value
	bare       []byte // if set, the value is that of the attribute of this name
	failure    failure
}

// An envelope is the members of one answer.
type envelope struct{ request, value, status, class, text jsonscan.Value }

// open reads the answer at i, and returns the offset after it, or -1. It goes
// over the value once, which is most of the document.
func (e *envelope) open(s *jsonscan.Scanner, i, depth int) int {
	*e = envelope{}
	if i, c := jsonscan.Peek(s.Src, i); c != '{' {
		return s.Skip(i, depth)
	}
	return children(s, i, '}', func(i int) int {
		i, c := jsonscan.Peek(s.Src, i)
		if c != '"' {
			return s.Expected(i, jsonscan.ExpectName)
		}
		nameEnd, _ := s.String(i)
		if nameEnd < 0 {
			return -1
		}
		colon, c := jsonscan.Peek(s.Src, nameEnd)
		if c != ':' {
			return s.Expected(colon, jsonscan.ExpectColon)
		}
		start, _ := jsonscan.Peek(s.Src, colon+1)
		end := s.Skip(start, depth+1)
		if end >= 0 {
			e.note(jsonscan.Value(s.Src[i:nameEnd]).Text(), s.Src[start:end])
		}
		return end
	})
}

func (e *envelope) note(name []byte, v jsonscan.Value) {
	switch string(name) {
	case "request":
		e.request = v
	case "value":
		e.value = v
	case "status":
		e.status = v
	case "error_type":
		e.class = v
	case "error":
		e.text = v
	}
}

// children has child read each member or element of the container that begins at i.
func children(s *jsonscan.Scanner, i int, closer byte, child func(int) int) int {
	i, _ = jsonscan.Peek(s.Src, i)
	if end, c := jsonscan.Peek(s.Src, i+1); c == closer {
		return end + 1
	}
	for c := byte(','); c != closer; {
		if c != ',' {
			return s.Expected(i, jsonscan.ExpectMore(closer))
		}
		if i = child(i + 1); i < 0 {
			return -1
		}
		i, c = jsonscan.Peek(s.Src, i)
	}
	return i + 1
}

// failed reports whether the answer is an error.
func (e *envelope) failed() bool {
	return e.status.Kind() == jsonscan.Number && string(e.status) != "200"
}

func (e *envelope) failure() failure {
	f := newFailure(e.class.Text(), e.text.Text())
	if f.cause == broken && e.class == nil && string(e.status) == "404" {
		f.cause = noBean
	}
	if len(f.class)+len(f.text) == 0 {
		f.text = append([]byte("status "), e.status...)
	}
	return f
}

// readJolokia fills w.reads from one answer, or an array of them.
func (w *workspace) readJolokia(doc []byte) error {
	s := &w.scanner
	s.Src = doc
	var refused error
	answer := func(i, depth int) int {
		var e envelope
		if i = e.open(s, i, depth); i >= 0 && refused == nil {
			refused = w.addRead(&e)
		}
		return i
	}
	end, first := jsonscan.Peek(doc, 0)
	if first == '[' {
		end = children(s, end, ']', func(i int) int { return answer(i, 1) })
	} else {
		end = answer(end, 0)
	}
	switch {
	case s.End(end) < 0:
		return s.Err()
	case refused != nil || len(w.reads) > 0:
		return refused
	case Detect(doc) == Hadoop:
		return errIsHadoop
	}
	return errNotJolokia
}

// addRead passes over what is no read, such as an answer to search.
func (w *workspace) addRead(e *envelope) error {
	var kind, mbean, attribute, path jsonscan.Value
	for key, v := range e.request.Members() {
		switch string(key.Text()) {
		case "type":
			kind = v
		case "mbean":
			mbean = v
		case "attribute":
			attribute = v
		case "path":
			path = v
		}
	}
	switch {
	case e.request == nil && e.failed():
		words := e.failure().words()
		if strings.Contains(words, "Origin ") {
			words += "; set headers: {Origin: ...} to one that the agent's jolokia-access.xml allows"
		}
		return refusal(fmt.Sprintf("the agent answers %s: %s", e.status, words))
	case e.request == nil && e.status != nil && e.value != nil:
		if !isKeyedByName(e.value) {
			return errNoRequest
		}
		mbean = jsonscan.Value(`"*:*"`)
	case kind != nil && !bytes.EqualFold(kind.Text(), []byte("read")), e.value == nil && !e.failed():
		return nil
	}
	// The memory of an earlier poll's read is used again.
	w.reads = slices.Grow(w.reads, 1)[:len(w.reads)+1]
	r := &w.reads[len(w.reads)-1]
	*r = read{name: r.name, attributes: r.attributes[:0], value: e.value}
	if r.name.parse(mbean.Text()) != nil {
		w.reads = w.reads[:len(w.reads)-1]
		return nil //nolint:nilerr // no bean has such a name
	}
	for name := range attribute.Elements() {
		if name.Kind() == jsonscan.String {
			r.attributes = append(r.attributes, name.Text())
		}
	}
	if attribute.Kind() == jsonscan.String {
		r.attributes = append(r.attributes, attribute.Text())
		// Jolokia 1.x echoes a list of one name as that name, so only the value tells the two apart.
		if !r.name.IsPattern() && soleMember(r.value, r.attributes[0]) == nil {
			r.bare = r.attributes[0]
		}
	}
	if e.failed() {
		r.failure = e.failure()
	} else if path.Kind() == jsonscan.String && len(path) > len(`""`) {
		r.follow(path.Text())
	}
	return w.use(overhead * (1 + len(r.attributes) + len(r.name.properties)))
}

func isKeyedByName(v jsonscan.Value) bool {
	for key, bean := range v.Members() {
		return bean.Kind() == jsonscan.Object && new(Name).parse(key.Text()) == nil
	}
	return false
}

// follow makes the value of a read with the inner path a/b an attribute with dots in its name.
func (r *read) follow(path []byte) {
	if r.name.IsPattern() || len(r.attributes) > 1 || bytes.ContainsAny(path, "*!") {
		r.failure = failure{cause: broken, text: []byte("it was read with an inner path, which hides what the values are; read it without")}
		return
	}
	r.bare = bytes.Join(append(slices.Clone(r.attributes), bytes.Split(path, []byte("/"))...), []byte("."))
}

// hadoopBeans yields the name and the attributes of each bean in a reply of Hadoop's.
func hadoopBeans(doc []byte) (iter.Seq2[jsonscan.Value, jsonscan.Value], error) {
	root, err := jsonscan.Parse(doc)
	beans := root.Member("beans")
	if err != nil || beans.Kind() != jsonscan.Array {
		return nil, cmp.Or[error](err, errNotHadoop)
	}
	return func(yield func(name, bean jsonscan.Value) bool) {
		for bean := range beans.Elements() {
			// The first is the bean's: an attribute may be called name too.
			for key, name := range bean.Members() {
				if string(key) == `"name"` {
					if !yield(name, bean) {
						return
					}
					break
				}
			}
		}
	}, nil
}

// Detect returns the format of a reply that has beans, or errors in their place. For any other document it returns "".
func Detect(doc []byte) Format {
	root, _ := jsonscan.Parse(doc)
	for bean := range root.Member("beans").Elements() {
		for key, name := range bean.Members() {
			if string(key) == `"name"` && new(Name).parse(name.Text()) == nil {
				return Hadoop
			}
		}
	}
	isRead := func(answer jsonscan.Value) bool {
		request := answer.Member("request")
		return request.Member("mbean") != nil && bytes.EqualFold(request.Member("type").Text(), []byte("read"))
	}
	isRefusal := root.Member("status").Kind() == jsonscan.Number && bytes.HasPrefix(root.Member("error_type").Text(), []byte("java"))
	if isRefusal || isRead(root) || slices.ContainsFunc(slices.Collect(root.Elements()), isRead) {
		return Jolokia
	}
	return ""
}

// IsAgent reports whether doc is what a Jolokia agent answers to a GET of its own URL.
func IsAgent(doc []byte) bool {
	root, _ := jsonscan.Parse(doc)
	version := root.Member("value")
	return version.Member("agent") != nil && version.Member("protocol") != nil
}
