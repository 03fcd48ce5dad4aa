package login

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

var (
	refusal = &pollerr.Error{Reason: pollerr.Status, Stage: pollerr.Reading, Code: 401, Message: "no"}
	down    = &pollerr.Error{Reason: pollerr.DNS, Message: "down"}
)

// A service notes the second at which each login came.
type service struct {
	*Manager
	t        *testing.T
	answer   *pollerr.Error
	takes    time.Duration
	password string
	logins   []int
}

func with(t *testing.T, renewAfter time.Duration, test func(*service)) {
	synctest.Test(t, func(t *testing.T) {
		s, start := &service{t: t}, time.Now()
		s.Manager = NewManager(t.Context(), Method{
			RenewAfter: renewAfter,
			Files:      func() []string { return []string{s.password} },
			Open: func(context.Context) (*Session, *pollerr.Error) {
				s.logins = append(s.logins, int(time.Since(start).Seconds()))
				answer := s.answer
				time.Sleep(s.takes)
				return &Session{Began: time.Now()}, answer
			},
		})
		test(s)
	})
}

func (s *service) session() (*Session, *pollerr.Error) {
	ctx, cancel := context.WithTimeout(s.t.Context(), 2*time.Second)
	defer cancel()
	return s.Session(ctx)
}

func (s *service) eachSecond(seconds int, poll func(*Session, *pollerr.Error)) {
	for range seconds {
		poll(s.session())
		time.Sleep(time.Second)
	}
}

func (s *service) came(at ...int) {
	if s.t.Helper(); !slices.Equal(s.logins, at) {
		s.t.Errorf("logins came at %v, want %v", s.logins, at)
	}
}

var everMoreSlowly = []int{0, 1, 3, 7, 15, 31, 63, 127, 255, 511, 811, 1111}

func TestARefusedLoginIsRetriedEverMoreSlowly(t *testing.T) {
	with(t, 0, func(s *service) {
		s.answer = refusal
		s.eachSecond(1200, func(_ *Session, err *pollerr.Error) {
			if err.Reason != pollerr.Connect || !strings.HasPrefix(err.Message, "no") {
				s.t.Fatal(err)
			}
		})
		s.came(everMoreSlowly...)
		s.answer, s.password = nil, "corrected"
		if _, err := s.session(); err != nil {
			s.t.Error("a new password had to wait:", err)
		}
	})
}

func TestSoIsOneWhoseSessionNeverWorks(t *testing.T) {
	with(t, 0, func(s *service) {
		s.eachSecond(1200, func(session *Session, _ *pollerr.Error) { _, _ = s.Replace(s.t.Context(), session) })
		s.came(everMoreSlowly...)
	})
}

func TestAServiceThatWasDownIsTriedAtOnce(t *testing.T) {
	with(t, 0, func(s *service) {
		s.answer = down
		s.eachSecond(4, func(_ *Session, err *pollerr.Error) {
			if err.Reason != pollerr.DNS {
				s.t.Error(err)
			}
		})
		s.answer = &pollerr.Error{Reason: pollerr.Status, Code: 503}
		s.eachSecond(4, func(*Session, *pollerr.Error) {})
		s.came(0, 1, 2, 3, 4, 5, 6, 7)
	})
}

func TestASessionThatExpiredIsReplacedAtOnce(t *testing.T) {
	with(t, 0, func(s *service) {
		session, _ := s.session()
		time.Sleep(time.Hour) // unused, as while the target fails for another reason
		for range 3 {
			session, _ = s.Replace(s.t.Context(), session)
			s.Accepted(session)
		}
		s.came(0, 3600, 3600, 3600)
	})
}

func TestRenewal(t *testing.T) {
	with(t, time.Minute, func(s *service) {
		s.eachSecond(121, func(session *Session, _ *pollerr.Error) {
			if time.Since(session.Began) >= time.Minute {
				s.t.Error("an old session was used")
			}
		})
		s.came(0, 60, 120)

		old, _ := s.session()
		time.Sleep(time.Minute)
		s.takes, s.answer = 10*time.Second, down
		start := time.Now()
		if during, err := s.session(); during != old || time.Since(start) != time.Second {
			s.t.Error("a slow renewal cost the poll:", err)
		}
		time.Sleep(time.Minute)
		synctest.Wait()
		s.takes = 0
		if after, err := s.session(); after != old {
			s.t.Error("a renewal that got no answer cost the session:", err)
		}
		s.answer = refusal
		if _, err := s.session(); err == nil {
			s.t.Error("a refused renewal went unnoticed")
		}
	})
}
