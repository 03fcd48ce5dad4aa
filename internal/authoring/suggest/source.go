package suggest

import (
	"bytes"
	"cmp"
	"path"
	"path/filepath"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

// A Source says where documents came from.
type Source struct {
	// Draft has no rules. Its Name, if empty, is derived from the URL or File.
	draft.Draft
	File string
}

// HasBeans reports whether the documents are a JMX agent's.
func (s Source) HasBeans() bool { return s.Format == format.Jolokia || s.Format == format.Hadoop }

// Tree returns a document as the one value in which paths start; for a JMX reply, that is an object of beans.
func (s Source) Tree(doc []byte) (jsonscan.Value, error) {
	if !s.HasBeans() {
		converted, err := format.New(s.Format, format.Options{}).Document(doc)
		return bytes.TrimSpace(converted.Bytes), err
	}
	beans, err := jmx.Beans(jmx.Format(s.Format), doc)
	var all []string
	for _, b := range beans {
		var attributes []string
		for _, a := range filter(b.Attributes, func(a jmx.Attribute) bool { return a.Value != nil }) {
			attributes = append(attributes, jsonscan.Quote(a.Name)+":"+string(a.Value))
		}
		all = append(all, jsonscan.Quote(b.Name.String())+":{"+strings.Join(attributes, ",")+"}")
	}
	return []byte("{" + strings.Join(all, ",") + "}"), err
}

// Start returns a named draft with no rules, for a source of which doc is a reply. It fails for a JMX agent's refusal.
func (s Source) Start(doc []byte) (draft.Draft, error) {
	w, _, err := s.start(doc)
	return w.Draft, err
}

func (s Source) start(doc []byte) (*walker, place, error) {
	w, file := &walker{Draft: s.Draft}, filepath.Base(s.File)
	tree, err := s.Tree(doc)
	if err == nil {
		_, err = jsonscan.Parse(tree)
	}
	if err != nil {
		return w, place{}, err
	}
	root := newNode("", tree, new(int))
	p, origins := place{values: nodes{root}}, []string{s.Request.Target, file}
	if u := s.Request.URL; u != nil {
		if file = path.Base(u.Path); !strings.Contains(u.Hostname(), ":") {
			origins = append(origins, u.Hostname())
		}
		if s.Format == format.Jolokia {
			w.Request.URL, w.Request.Body = agentURL(u), ""
		}
	}
	if s.HasBeans() {
		for _, bean := range filter(root.children(), func(bean *node) bool { return !isPlatformBean(bean) }) {
			origins = append(origins, domainWords(strings.Split(bean.key, ":")[0]).String())
		}
	}
	w.Name = cmp.Or(s.Name, nameAfter(origins))
	// The elements of /api/queues or queues.json are queues.
	if subject := words.Split(strings.Split(file, ".")[0]); root.isArray() && subject.IsPlural() {
		p.key = subject[len(subject)-1:]
	}
	return w, p, nil
}

// nameAfter returns the first telling word of a host's or a file's name. It leaves
// out a number, so that replicas share their metrics' names.
func nameAfter(origins []string) string {
	const vague words.Set = `go process sidecar localhost www api dev stdin json doc document data
		status stats health metrics response out output tmp test ip ec host node server srv vm jmx jvm jolokia`
	for _, origin := range origins {
		for _, word := range words.Split(strings.Split(origin, ".")[0]) {
			if word = strings.TrimRight(word, "0123456789"); len(word) > 1 && len(word) <= 20 && word[0] > '9' && !vague.Has(word) {
				return word
			}
		}
	}
	return "app"
}
