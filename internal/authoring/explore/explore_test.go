package explore

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest"
	"github.com/sidecar/sidecar/internal/extract"
)

// session has a poll a second for each document. An empty one is a poll that failed.
func session(docs ...string) (s *Session) {
	for i, doc := range docs {
		p := draft.Poll{At: time.Unix(int64(1e9+i), 0), Document: extract.Document{Bytes: []byte(doc)}}
		if doc == "" {
			p.Err = errors.New("refused")
		}
		if s == nil {
			s = NewSession("app", suggest.Source{}, p)
		} else {
			s.Add(p)
		}
	}
	return s
}

func (s *Session) post(route, body string, headers ...string) *httptest.ResponseRecorder {
	w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "http://127.0.0.1:1/api/"+route, strings.NewReader(body))
	for i := 0; i < len(headers); i += 2 {
		if r.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			r.Host = headers[i+1]
		}
	}
	s.Handler().ServeHTTP(w, r)
	return w
}

func TestOnlyItsOwnPageIsAnswered(t *testing.T) {
	for header, want := range map[[2]string]int{
		{"Origin", "http://127.0.0.1:1"}: http.StatusOK, {"Host", "localhost:1"}: http.StatusOK, {"Host", "[::1]:1"}: http.StatusOK,
		{"Origin", "http://127.0.0.1:2"}: http.StatusForbidden, {"Origin", "null"}: http.StatusForbidden, {"Sec-Fetch-Site", "cross-site"}: http.StatusForbidden,
		{"Host", "shop.invalid:1"}: http.StatusForbidden, {"Host", "localhost.shop.invalid"}: http.StatusForbidden,
	} {
		if got := session(`{"a":1}`).post("tree", "{}", header[:]...); got.Code != want {
			t.Errorf("%v: got %d %s", header, got.Code, got.Body)
		}
	}
}

func TestAnAlarmIsReplayedOverThePollsAndHoldsThroughAFailedOne(t *testing.T) {
	s := session(`{"a":1}`, `{"a":9}`, "", `{"a":4}`, `{"a":2}`)
	got := s.post("evaluate", `{"text":"a","alarm":{"when":"above","limit":"5","clear":"3"}}`).Body.String()
	for _, want := range []string{`"firing":["","warning","warning","warning",""]`, `"values":[1,9,null,4,2]`} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in %s", want, got)
		}
	}
}

func TestAQueryCannotReadTheEnvironment(t *testing.T) {
	t.Setenv("WORD", "hunter2")
	for _, query := range []string{`{"text":"${WORD}"}`, `{"text":"a","labels":[{"name":"b","path":"${WORD}"}]}`, `{"text":"a, labels: {b: \"${WORD}\"}"}`} {
		if got := session(`{"a":1}`).post("evaluate", query); got.Code != http.StatusOK || strings.Contains(got.Body.String(), "hunter2") {
			t.Errorf("%s: got %d %s", query, got.Code, got.Body)
		}
	}
}

func largeReply(tick int) string {
	var doc strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&doc, `,{"name":"queue-%d","waiting":%d,"note":"%060d"}`, i, i+tick, i)
	}
	return `{"queues":[` + doc.String()[1:] + "]}"
}

func TestOnlyTheRowsInViewAreSent(t *testing.T) {
	got := session(largeReply(0)).post("tree", `{"search":"queue-99999"}`).Body.String()
	if !strings.Contains(got, "queue-99999") || len(got) > 100_000 {
		t.Errorf("got %d bytes: %.300s", len(got), got)
	}
}

// BenchmarkLargeReply has two polls of 10 MB.
func BenchmarkLargeReply(b *testing.B) {
	s := session(largeReply(0), largeReply(1))
	for name, call := range map[string][2]string{
		"tree": {"tree", "{}"}, "search": {"tree", `{"search":"queue-99999"}`}, "evaluate": {"evaluate", `{"text":"max(queues.*.waiting)"}`},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s.post(call[0], call[1])
			}
		})
	}
}
