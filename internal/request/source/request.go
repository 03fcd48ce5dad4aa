package source

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

const maxLoginReply = 1 << 20

func (r *reading) ownRequest(jar *fetch.Jar) (*fetch.Request, *pollerr.Error) {
	request := r.base.Clone()
	if request.Jar = jar; r.Varying.Headers != nil {
		request.Header = request.Header.Clone()
	}
	return request, fill(request, r.Varying, &r.values)
}

func (r *reading) itemRequest(item map[template.Ref]string) (*fetch.Request, *pollerr.Error) {
	request, values := r.own.Clone(), r.values
	values.Item, values.Secrets = item, slices.Clip(values.Secrets)
	if err := fill(request, recipe.Texts{URL: r.Each.URL}, &values); err != nil {
		return nil, err
	}
	switch request.Anonymous = !fetch.SameOrigin(r.own.URL, request.URL); {
	case request.Anonymous:
		request.Header, request.Jar = fetch.NewHeader[string](nil, false), nil
	case request.Body != "":
		request.Header = request.Header.Clone()
		request.Header.Del("Content-Type")
	}
	request.Method, request.Body = http.MethodGet, ""
	return request, nil
}

// loginRequest takes nothing of the target's headers but Host, since they hold what the login is to give.
func (s *script) loginRequest() (*fetch.Request, *pollerr.Error) {
	request := &fetch.Request{
		URL: s.base.URL, Method: s.Login.Method, Header: fetch.NewHeader[string](nil, s.Login.Body != nil), Charset: s.base.Charset,
		MaxSize: maxLoginReply, Timeout: max(s.base.Timeout, fetch.LoginPatience),
		Jar: fetch.NewJar(s.base.URL), Login: true, Explain: s.base.Explain, Trace: s.base.Trace, Step: "login",
	}
	if err := fill(request, s.Login.Texts, &template.Values{Now: time.Now()}); err != nil {
		return nil, err
	}
	request.Anonymous = !fetch.SameOrigin(s.base.URL, request.URL)
	if host, ok := s.base.Header["Host"]; ok && !request.Anonymous && request.Header["Host"] == nil {
		request.Header["Host"] = host
	}
	return request, s.client.Admit(request)
}

// files returns what each ${file:...} stands for now.
func (s *script) files() (values []string) {
	refs := s.Refs(template.File)
	if s.Login != nil {
		refs = append(refs, (&recipe.Recipe{Varying: s.Login.Texts}).Refs(template.File)...)
	}
	for _, ref := range refs {
		value, _ := template.ReadFile(ref.Arg) // what cannot be read was not sent either
		values = append(values, value)
	}
	return values
}

// fill writes the texts over request. Their URL may be relative to the one that it has.
func fill(request *fetch.Request, texts recipe.Texts, values *template.Values) *pollerr.Error {
	var first error
	filled := func(t template.Text) string {
		text, err := t.Fill(values)
		if first == nil {
			first = err
		}
		return text
	}
	if texts.URL != nil {
		if u, err := request.URL.Parse(filled(texts.URL)); err == nil {
			request.URL = withUser(u, request.URL)
		} else if first == nil {
			first = errors.New("the url cannot be parsed once it is filled in; look for a % before a ${")
		}
	}
	if texts.Body != nil {
		request.Body = filled(texts.Body)
	}
	for name, text := range texts.Headers {
		request.Header.Set(name, filled(text))
	}
	if request.Secrets = values.Secrets; first != nil {
		return pollerr.From(first, pollerr.Connect, pollerr.Preparing)
	}
	return nil
}

// withUser gives u the password in home's URL, if it is at the same origin.
func withUser(u, home *url.URL) *url.URL {
	if u.User == nil && fetch.SameOrigin(home, u) {
		u.User = home.User
	}
	return u
}
