package fetch

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

func gzipped(text string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = io.WriteString(z, text)
	_ = z.Close()
	return out.String()
}

func TestTheSizeLimitIsOnTheDecodedDocument(t *testing.T) {
	const limit = 100_000
	for name, encode := range map[string]func(size int) string{
		"plain":        func(n int) string { return strings.Repeat("a", n) },
		"gzip":         func(n int) string { return gzipped(strings.Repeat("a", n)) },
		"gzip members": func(n int) string { return gzipped(strings.Repeat("a", n-1)) + gzipped("a") },
		"Windows-1252": func(n int) string { return strings.Repeat("\x80", n/3) + strings.Repeat("a", n%3) },
	} {
		t.Run(name, func(t *testing.T) {
			fits, over := call(t, serve(t, reply(encode(limit))).URL, ""), call(t, serve(t, reply(encode(limit+1))).URL, "")
			budget := newBudget(0)
			fits.Charset, over.Charset = "windows-1252", "windows-1252"
			fits.MaxSize, over.MaxSize, fits.budget, over.budget = limit, limit, budget, budget
			for range 2 { // the second knows what to expect
				if got := len(must(fits.fetch())); got != limit {
					t.Errorf("got %d bytes", got)
				}
				over.fails(pollerr.TooLarge, pollerr.Reading, "100000 bytes")
			}
			checkIdle(t, budget)
		})
	}
}

func TestDamagedGzip(t *testing.T) {
	whole := gzipped(`{"a":1}`)
	for n := 2; n < len(whole); n++ {
		c := call(t, serve(t, reply(whole[:n])).URL, "")
		c.fails(pollerr.Read, pollerr.Reading, "gzip data is damaged")
	}
}

func newBudget(limit int) *Budget {
	b := new(Budget)
	b.Account = memory.NewAccount(memory.MinLimit)
	b.SetLimit(limit)
	return b
}

func checkIdle(t *testing.T, b *Budget) {
	t.Helper()
	if held := b.Account.Stats().Held; held != 0 {
		t.Errorf("the account has %d bytes out", held)
	}
}

func TestABodyThatDoesNotFitTheAccountFailsWithLimit(t *testing.T) {
	text := strings.Repeat("a", 6<<20)
	for _, sent := range []string{text, gzipped(text)} {
		c := call(t, serve(t, reply(sent)).URL, "")
		c.budget, c.MaxSize = newBudget(0), 32<<20
		c.fails(pollerr.Limit, pollerr.Reading, "not enough memory: this needs at least")
		checkIdle(t, c.budget)
	}
}

func TestManyLargeBodiesShareTheBudget(t *testing.T) {
	const size, limit = 256 << 10, 1 << 20
	text := strings.Repeat("0123456789abcdef", size/16)
	addresses := []string{serve(t, reply(text)).URL, serve(t, reply(gzipped(text))).URL}
	budget := newBudget(limit)
	budget.Account = memory.NewAccount(64 << 20) // each also takes a small buffer, which never waits
	var (
		running    sync.WaitGroup
		mu         sync.Mutex
		held, peak int
	)
	hold := func(n int) {
		mu.Lock()
		defer mu.Unlock()
		held += n
		peak = max(peak, held)
	}
	for i := range 60 {
		c := call(t, addresses[i%2], "")
		running.Go(func() {
			body, err := c.Fetch(t.Context(), c.Request, budget)
			defer body.Release()
			hold(size)
			defer hold(-size)
			<-time.After(5 * time.Millisecond) // as if parsing
			if string(body.Bytes()) != text {
				t.Errorf("got %d bytes, %v", len(body.Bytes()), err)
			}
		})
	}
	running.Wait()
	if peak > limit+size {
		t.Errorf("%d bytes were held at once, want at most the budget and one body", peak)
	}
	checkIdle(t, budget)
}

func TestOnlyWhatArrivesWaitsForMemory(t *testing.T) {
	exhausted := newBudget(0)
	if _, err := exhausted.Borrow(t.Context(), new(memory.Loan), 1<<20); err != nil {
		t.Fatal(err)
	}
	small := call(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		_ = http.NewResponseController(w).Flush() // so that it states no length
		reply("1")(w, r)
	}).URL, "")
	small.budget = exhausted
	small.lastSize = 1 << 20
	small.gets("1")

	boastful := call(t, "http://"+listen(t, answer(ok+"Content-Length: 1000000\r\n\r\n[")), "")
	boastful.budget = exhausted
	boastful.fails(pollerr.Read, pollerr.Reading, "cut short")
}
