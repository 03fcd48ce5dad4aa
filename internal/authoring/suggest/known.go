package suggest

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
	"github.com/sidecar/sidecar/modules"
)

// A Service is what a built-in module says about the reply that it reads.
type Service struct {
	Module string
	// Usual is where a stock install answers. If the module has requests, it is their base.
	Usual []string
	keys  struct {
		moduleRequest `yaml:",inline"`
		Requests      map[string]moduleRequest
		Monitors      []yaml.Node
	}
}

// A moduleRequest has the keys of a module, or of one of its requests, that tell a service.
type moduleRequest struct {
	URL, Format, Require, Method string
	Body, Form                   yaml.Node
}

// Services returns one for each built-in module.
func Services() (all []Service) {
	for _, name := range modules.Names() {
		s := Service{Module: name, Usual: modules.Describe(name).URLs}
		text, _ := modules.Text(name)
		_ = yaml.Unmarshal(text, &s.keys) // the modules' tests load them
		all = append(all, s)
	}
	return all
}

// telling yields the requests that have a require. A module's only request has no name.
func (s Service) telling(yield func(string, moduleRequest) bool) {
	all := s.keys.Requests
	if all == nil {
		all = map[string]moduleRequest{"": s.keys.moduleRequest}
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		r := all[name]
		if r.Format = cmp.Or(r.Format, s.keys.Format); r.Require != "" && !yield(name, r) {
			return
		}
	}
}

// A Guess is a URL to GET, and the one that a target should have if the reply is the service's.
type Guess struct{ Ask, Target *url.URL }

// Guesses returns s's usual paths on another origin. There are none if it can be asked only by POST.
func (s Service) Guesses(origin *url.URL) (all []Guess) {
	for _, usual := range s.Usual {
		base, err := url.Parse(usual)
		for _, r := range s.telling {
			if err != nil || !strings.HasPrefix(base.Scheme, "http") || !r.Body.IsZero() || !r.Form.IsZero() || cmp.Or(r.Method, "GET") != "GET" {
				continue
			}
			base.Scheme, base.User, base.Host = origin.Scheme, origin.User, origin.Host
			if s.isJolokia() {
				r.URL = "read/*:*?ignoreErrors=true&maxDepth=2"
			}
			if ask, err := base.JoinPath("/").Parse(r.URL); r.URL == "" {
				all = append(all, Guess{base, base})
			} else if err == nil {
				all = append(all, Guess{ask, base})
			}
			break
		}
	}
	return all
}

// A module that takes its format from another reads beans too.
func (s Service) isJolokia() bool {
	text, _ := modules.Text(s.Module)
	return s.keys.Format == format.Jolokia || s.keys.Format == "" && bytes.Contains(text, []byte("mbean:"))
}

// Recognise returns a draft with the module of the first of services that knows reply, which
// is as it came or as probe saved it. It reports false if none does.
func Recognise(ctx context.Context, services []Service, from Source, reply []byte) (draft.Draft, bool) {
	found := format.Detect(reply)
	if found == format.Jolokia {
		reply = beanByBean(reply, len(services) == 1)
	}
	for _, s := range services {
		for name, r := range s.telling {
			check := draft.Draft{Require: r.Require}
			if !(Source{Draft: draft.Draft{Format: r.Format}}).HasBeans() {
				check.Format = r.Format
			}
			if found == format.HTML || s.isJolokia() != (found == format.Jolokia) {
				break
			}
			settings, _, err := check.Load()
			passes := func(doc []byte) bool {
				results := draft.Run(ctx, settings, []draft.Poll{{Document: extract.Document{Bytes: doc}, At: time.Now()}})
				return len(results) > 0 && results[0].Up()
			}
			if err == nil && (passes(reply) || name != "" && found == format.JSON && passes(jsonscan.Value(bytes.TrimSpace(reply)).Member(name))) {
				return s.draft(from, r.URL), true
			}
		}
	}
	return draft.Draft{}, false
}

// beanByBean spells a Jolokia reply as if each bean had been asked for, whatever was. Every JVM has
// the platform's beans, so unless they are wanted, they count only where there is no other.
func beanByBean(reply []byte, withPlatform bool) []byte {
	tree, _ := Source{Draft: draft.Draft{Format: format.Jolokia}}.Tree(reply) // a refusal has none
	beans := newNode("", tree, new(int)).children()
	if own := filter(beans, func(bean *node) bool { return !isPlatformBean(bean) }); len(own) > 0 && !withPlatform {
		beans = own
	}
	var answers []string
	for _, bean := range beans {
		answers = append(answers, fmt.Sprintf(`{"request":{"type":"read","mbean":%s},"status":200,"value":%s}`, jsonscan.Quote(bean.key), bean.raw))
	}
	return []byte("[" + strings.Join(answers, ",") + "]")
}

// draft uses s for a source that answered the request at relative.
func (s Service) draft(from Source, relative string) draft.Draft {
	d := draft.Draft{Name: cmp.Or(from.Name, path.Base(s.Module)), Request: from.Request, Modules: []string{s.Module}}
	d.Request.Unavailable, d.Request.Body, d.Request.UsualURL = false, "", append(s.Usual, "")[0]
	if u := d.Request.URL; u != nil && s.isJolokia() {
		d.Request.URL = agentURL(u)
	} else if u != nil && relative != "" {
		base := *u
		base.Path, base.RawPath, base.RawQuery = strings.TrimSuffix(strings.TrimSuffix(u.Path, "/"+strings.Split(relative, "?")[0]), "/"), "", ""
		d.Request.URL = &base
	}
	if len(s.keys.Monitors) > 0 {
		d.Remarks = []string{"Its alarms. To change one, uncomment it and this list's key; to drop one, write without: [NAME].", "monitors:"}
	}
	for _, monitor := range s.keys.Monitors {
		brief := &yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
		for _, pair := range yamlfile.Pairs(yamlfile.Resolve(&monitor)) {
			if words.Set("name gauge range counter string condition critical for").Has(pair.Key.Value) {
				brief.Content = append(brief.Content, bare(pair.Key), bare(pair.Value))
			}
		}
		text, _ := yaml.Marshal(brief) // it was read from YAML
		d.Remarks = append(d.Remarks, "  - "+strings.TrimSpace(string(text)))
	}
	return d
}

// bare returns n with no comment, anchor or block, so that it fits on a line.
func bare(n *yaml.Node) *yaml.Node {
	n = yamlfile.Resolve(n)
	plain := &yaml.Node{Kind: n.Kind, Tag: n.Tag, Value: strings.TrimSpace(n.Value)}
	for _, inner := range n.Content {
		plain.Content = append(plain.Content, bare(inner))
	}
	return plain
}

// agentURL drops a read of the user's, since a Jolokia target writes its own.
func agentURL(u *url.URL) *url.URL {
	agent := *u
	agent.Path, agent.RawPath = compiled(`/read/.*`).ReplaceAllString(u.Path, "/"), ""
	return &agent
}
