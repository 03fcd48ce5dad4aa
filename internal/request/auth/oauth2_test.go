package auth

import (
	"context"
	"net/http"
	"testing"
	"time"

	"golang.org/x/oauth2"
)

func TestOAuth2RenewsATokenBeforeItExpires(t *testing.T) {
	now := time.Now()
	old := &grant{token: &oauth2.Token{Expiry: now.Add(time.Minute)}, renewAt: now.Add(time.Second)}
	o := &OAuth2{Life: t.Context(), Timeout: time.Hour, current: old, Connect: func(ctx context.Context) (*http.Client, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	}}
	for _, c := range []struct {
		after          time.Duration
		usable, asking bool
	}{{0, true, false}, {2 * time.Second, true, true}, {time.Hour, false, true}} {
		if g, usable, _ := o.choose("", now.Add(c.after)); usable != c.usable || (g == old) != usable || (o.pending != nil) != c.asking {
			t.Errorf("after %s: usable %t, asking %t", c.after, usable, o.pending != nil)
		}
	}
}
