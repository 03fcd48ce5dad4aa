package source

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/request/auth"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/login"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// maxLoginReply is small, since a login runs beside the polls, outside their budget.
const maxLoginReply = 1 << 20

// credentials are what a Source keeps in order to be let in.
type credentials struct {
	digest *auth.Digest   // nil without digest_auth
	logins *login.Manager // nil without a login
	step   *fetch.Request // what the login's steps have in common
	// current is the session of the last poll.
	current atomic.Pointer[login.Session]
	// forbidden counts the requests that the last poll was denied, which a new session would not mend.
	forbidden int
}

func (s *Source) newCredentials() *credentials {
	r, own := s.recipe, s.requests[0].fixed
	// Of the target's headers a login gets only Host, since they hold what it is to give.
	c := &credentials{step: &fetch.Request{URL: s.home, Header: http.Header{"Host": own.Header["Host"]}, Charset: own.Charset, MaxSize: maxLoginReply, Login: true}}
	if r.Digest != nil {
		c.digest = &auth.Digest{Credentials: func() (string, string, error) {
			values := &template.Values{Now: time.Now()}
			username, err := r.Digest.Username.Fill(values)
			password, passwordErr := r.Digest.Password.Fill(values)
			return username, password, cmp.Or(err, passwordErr)
		}}
	}
	if r.Login != nil {
		c.logins = login.NewManager(s.life, login.Method{
			Open: func(ctx context.Context) (*login.Session, *pollerr.Error) {
				return login.Open(ctx, r, s.home, s.sendStep)
			},
			Files: func() (values []string) {
				for _, step := range r.Login {
					values = appendFiles(values, step.Texts)
				}
				return values
			},
			RenewAfter: r.Login[len(r.Login)-1].RenewAfter,
		})
	}
	return c
}

// authenticate gives r what goes to the origin of its URL. Only a login's steps take cookies elsewhere.
func (s *Source) authenticate(r *fetch.Request, session *login.Session) {
	r.Anonymous = !fetch.SameOrigin(s.home, r.URL)
	if session != nil && (!r.Anonymous || r.Login) {
		r.Middleware = append(r.Middleware, session.Jar.Send)
	}
	if session != nil && !r.Anonymous && !r.Login {
		if r.ExpiredStatus = s.recipe.Login[len(s.recipe.Login)-1].ExpiredStatus; r.ExpiredStatus == nil {
			r.ExpiredStatus = []int{http.StatusUnauthorized, http.StatusForbidden}
		}
	}
	if s.recipe.Digest != nil && !r.Anonymous {
		r.Middleware = append(r.Middleware, s.digest.Send)
	}
}

func (s *Source) sendStep(ctx context.Context, step *recipe.Login, name string, session *login.Session, wantsBody bool) (*fetch.Body, *pollerr.Error) {
	r := s.step.Clone()
	r.Method, r.ValidStatus, r.Step, r.SkipBody = step.Method, step.ValidStatus, name, !wantsBody
	r.Header, r.Timeout = fetch.NewHeader[string](nil, false), max(time.Duration(s.timeout.Load()), fetch.LoginTimeout)
	r.Secrets = func(list *secret.List) { s.addSecrets(list); session.AddSecrets(list) }
	if err := fill(r, step.Texts, &template.Values{Now: time.Now(), Login: session.Values()}); err != nil {
		return nil, err
	}
	if s.authenticate(r, session); !r.Anonymous && r.Header["Host"] == nil && s.step.Header["Host"] != nil {
		r.Header["Host"] = s.step.Header["Host"]
	}
	if err := s.client.Admit(r); err != nil {
		return nil, err
	}
	reply, err := s.exchange(ctx, r, nil)
	if err != nil && err.Reason == pollerr.TooLarge {
		err = pollerr.New(err.Reason, err.Stage, "the reply is larger than 1MiB, which is the most that ${login.body} reads; check that the url is the API's, and not a page's")
	}
	return reply, err
}

// LogIn waits for a session however slow the login is, for a caller that will
// not poll again. Fetch does not need it. Any error is a *pollerr.Error.
func (s *Source) LogIn(ctx context.Context) error {
	if s.recipe.Login != nil {
		if _, err := s.logins.Session(ctx); err != nil {
			return err
		}
	}
	return nil
}

// readLoggedIn reads the document, and all of it once more if the session turns out to have
// expired. So however many requests meet that, there is one login.
func (s *Source) readLoggedIn(ctx context.Context, budget *fetch.Budget) (*fetch.Body, *pollerr.Error) {
	now := time.Now()
	if s.recipe.Login == nil {
		return s.read(ctx, now, nil, budget)
	}
	session, err := s.logins.Session(ctx)
	if err != nil {
		return nil, err
	}
	s.current.Store(session)
	doc, err := s.read(ctx, now, session, budget)
	if s.expired(session, doc, err) {
		doc.Release()
		fresh, loginErr := s.logins.Replace(ctx, session)
		if loginErr != nil {
			return nil, loginErr
		} else if fresh == session { // it never worked, so err is set
			return nil, err
		}
		session = fresh
		s.current.Store(session)
		doc, err = s.read(ctx, now, session, budget)
	}
	if err == nil {
		s.logins.Accepted(session)
		s.forbidden = denials(doc)
	}
	return doc, err
}

func (s *Source) expired(session *login.Session, doc *fetch.Body, err *pollerr.Error) bool {
	if err != nil {
		return err.Expired
	}
	s.logins.Accepted(session)
	denied := denials(doc)
	return denied > s.forbidden || denied > 0 && time.Since(session.Began) > login.LongestWait
}

func denials(doc *fetch.Body) (n int) {
	for _, failure := range doc.FailedItems {
		if failure.Expired {
			n++
		}
	}
	return n
}

// checkSession returns the failure of an exchange, marked if the target wants a new login. A service
// with a form says that by leading to the form, and may well have given a cookie for a wrong password.
func (s *Source) checkSession(r *request, sent *fetch.Request, reply *fetch.Body, err *pollerr.Error) *pollerr.Error {
	const advice = "so the session does not count; check the login's user and password, and the url"
	switch {
	case sent.ExpiredStatus == nil:
		return err
	case err != nil && !slices.Contains(sent.ExpiredStatus, err.Code) && (err.Code/100 != 3 || err.Code == http.StatusNotModified):
		return err
	case err != nil:
	case reply.URL.Path != sent.URL.Path && s.isLoginURL(reply.URL):
		err = pollerr.New(pollerr.Status, pollerr.Reading, "a redirect leads back to the login, "+advice)
	case (r.Format == "" || r.Format == format.JSON) && format.Detect(reply.Bytes()) == format.HTML:
		err = pollerr.New(pollerr.Parse, pollerr.Parsing, "the reply is an HTML page, probably the login's, "+advice)
	default:
		return nil
	}
	err.Expired = true
	return err
}

func (s *Source) isLoginURL(u *url.URL) bool {
	return slices.ContainsFunc(s.recipe.Login, func(step recipe.Login) bool {
		own, err := s.home.Parse(step.URL.String())
		return err == nil && own.Host == u.Host && own.Path == u.Path
	})
}
