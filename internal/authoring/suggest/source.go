package suggest

import (
	"bytes"
	"net/netip"
	"path"
	"path/filepath"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

// A Source says where documents came from.
type Source struct {
	// Name is the target's, and begins each metric's. If empty, it is derived from the URL or File.
	Name string
	File string
	draft.Request
	// Remarks are about the request, for the reader.
	Remarks []string
}

// These would say nothing as a prefix, or are the prefixes of the sidecar's own metrics.
const vagueNames words.Set = `go process sidecar localhost www api dev stdin json doc document data
	status stats health metrics response out output tmp test ip ec host node server srv vm jmx jvm jolokia`

// targetName derives a name from the host or the file, unless one was given. It
// leaves out a host's number, so that replicas share their metrics' names.
func (s Source) targetName() string {
	if s.Name != "" {
		return s.Name
	}
	origin := filepath.Base(s.File)
	if s.Target != "" {
		origin = s.Target
	} else if s.URL != nil {
		origin = s.URL.Hostname()
		if _, err := netip.ParseAddr(origin); err == nil {
			origin = ""
		}
	}
	origin, _, _ = strings.Cut(origin, ".")
	for _, word := range words.Split(origin) {
		word = strings.TrimRight(word, "0123456789")
		if len(word) > 1 && len(word) <= 20 && word[0] > '9' && !vagueNames.Has(word) {
			return word
		}
	}
	return "app"
}

// nameAfter falls back on the domain of the first bean that is the service's own.
func (s Source) nameAfter(beans []jmx.Bean) string {
	for _, b := range beans {
		if s.Name == "" && s.targetName() == "app" && !b.Name.IsPlatform() {
			return Source{File: meaning.DomainWords(b.Name.Domain()).String()}.targetName()
		}
	}
	return s.targetName()
}

// forBeans returns the request without a read of the user's, since a Jolokia target writes its own.
func (s Source) forBeans(format jmx.Format) draft.Request {
	r := s.Request
	if format == jmx.Jolokia && r.URL != nil {
		agent := *r.URL
		if before, _, found := strings.Cut(agent.Path, "/read/"); found {
			agent.Path, agent.RawPath = before+"/", ""
		}
		r.URL, r.Body = &agent, ""
	}
	return r
}

// subject guesses what the elements of a root array are, from /api/queues or queues.json.
func (s Source) subject() words.List {
	last := filepath.Base(s.File)
	if s.URL != nil {
		last = path.Base(s.URL.Path)
	}
	last, _, _ = strings.Cut(last, ".")
	if name := words.Split(last); name.IsPlural() && !meaning.Wrappers.Has(name.Last()) {
		return words.List{name.Last()}
	}
	return nil
}

// secrets returns the parts of the request that a reply must not bring into the file.
func (s Source) secrets() []string {
	var all []string
	for name, values := range s.Header {
		if !draft.IsPlainHeader(name) {
			all = append(all, strings.FieldsFunc(values[0], func(r rune) bool { return strings.ContainsRune(" =;,", r) })...)
		}
	}
	if s.URL != nil {
		password, _ := s.URL.User.Password()
		all = append(all, password)
		for name, values := range s.URL.Query() {
			if meaning.IsSecret(words.Split("api " + name)) {
				all = append(all, values...)
			}
		}
	}
	body, _ := jsonscan.Parse([]byte(s.Body))
	for name, value := range body.Members() {
		if meaning.IsSecret(words.Split(string(name.Text()))) && value.Kind() == jsonscan.String {
			all = append(all, string(value.Text()))
		}
	}
	return all
}

// redact hides the secrets that doc repeats, since its names and words are printed.
func (s Source) redact(doc []byte) []byte {
	const shortest = 7 // a shorter one, such as Bearer, is likelier a word of the document's own
	for _, secret := range s.secrets() {
		if len(secret) >= shortest && bytes.Contains(doc, []byte(secret)) {
			for _, mask := range []string{"redacted", "1"} { // the second is for one that stands as a number
				hidden := bytes.ReplaceAll(doc, []byte(secret), []byte(mask))
				if _, err := isLines(hidden); err == nil {
					doc = hidden
					break
				}
			}
		}
	}
	return doc
}
