package source

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// addSecrets adds all that the target's requests hold, whichever of them a message is about.
func (s *Source) addSecrets(list *secret.List) {
	r := s.recipe
	list.AddRequest(s.home, s.requests[0].fixed.Header, string(s.body))
	all := []recipe.Texts{r.Varying}
	for _, own := range s.requests {
		if all = append(all, own.Texts); own.Each != nil {
			all = append(all, recipe.Texts{URL: own.Each.URL})
		}
	}
	for _, step := range r.Login {
		all = append(all, step.Texts)
	}
	for _, texts := range all {
		header := http.Header{}
		for name, text := range texts.Headers {
			header.Set(name, text.String())
		}
		u, _ := url.Parse(texts.URL.String())
		list.AddRequest(cmp.Or(u, s.home), header, texts.Body.String())
		list.Known = appendFiles(list.Known, texts)
	}
	if r.Digest != nil {
		password, _ := r.Digest.Password.Fill(new(template.Values))
		list.Known = append(list.Known, password)
	}
	if s.credentials != nil && s.current.Load() != nil {
		s.current.Load().AddSecrets(list)
	}
}

// appendFiles appends what each ${file:...} stands for now.
func appendFiles(values []string, texts recipe.Texts) []string {
	for _, ref := range texts.Refs(template.File) {
		value, _ := template.ReadFile(ref.Arg) // what cannot be read was not sent either
		values = append(values, value)
	}
	return values
}
