package each

import (
	"context"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// What becomes of each kind of reply is tested over HTTP in package source. Here an item is how long it takes.
func TestTiming(t *testing.T) {
	url, _ := template.Parse("${each.item}", "", nil)
	get := func(ctx context.Context, values map[template.Ref]string, _ string) (*fetch.Body, *pollerr.Error) {
		text := slices.Collect(maps.Values(values))[0]
		takes, err := time.ParseDuration(text)
		if err != nil {
			return nil, pollerr.From(err, pollerr.TooLarge, pollerr.Reading)
		}
		select {
		case <-time.After(takes):
			body, _ := fetch.ReadAll(ctx, strings.NewReader(text[:1]), &fetch.Request{MaxSize: 1})
			return body, nil
		case <-ctx.Done():
			return nil, pollerr.From(ctx.Err(), pollerr.Timeout, pollerr.Waiting)
		}
	}
	for _, c := range []struct {
		list, want string
		takes      time.Duration
	}{
		{`["5s","1s","2s"]`, `[{"item":"5s","reply":5},{"item":"1s","reply":1},{"item":"2s","reply":2}]`, 5 * time.Second},
		{`["2s","2s","2s"]`, `[{"item":"2s","reply":2},{"item":"2s","reply":2},{"item":"2s","reply":2}]`, 4 * time.Second},
		{`["1h","1s"]`, `[{"item":"1h","reply":"\u0000failed: item \"1h\": context deadline exceeded"},{"item":"1s","reply":1}]`, 9 * time.Second},
		{`["1h","huge","1h"]`, "", 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
			defer cancel()
			start := time.Now()
			list, _ := fetch.ReadAll(ctx, strings.NewReader(c.list), &fetch.Request{MaxSize: 100})
			doc, err := Read(ctx, &recipe.Each{Path: "*", URL: url, Concurrency: 2, Max: 3}, list, get, (*fetch.Budget)(nil).Parts(1<<20))
			if got := string(doc.Bytes()); got != c.want || (err != nil) != (got == "") || time.Since(start) != c.takes {
				t.Errorf("%s gives %s, %v after %s", c.list, got, err, time.Since(start))
			}
		})
	}
}
