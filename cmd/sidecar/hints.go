package main

import (
	"context"
	"net/http"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/request/source"
)

// beanHints lists what is nearest to the beans and attributes that a good poll's
// reply lacks. If that reply was live, it may ask the agent once more.
func beanHints(ctx context.Context, t *config.Target, reply []byte, live bool) []string {
	beans := t.Format.Beans()
	if beans == nil {
		return nil
	}
	return beans.Hints(t.Rules(), reply, func(request string) []byte {
		if !live || t.URL.Scheme == "file" {
			return nil
		}
		inquiry := *t
		inquiry.Method, inquiry.Body, inquiry.Format = http.MethodPost, promconfig.Secret(request), t.Format.Whole()
		src := source.New(&inquiry)
		defer src.Close()
		body, err := src.Fetch(ctx, nil)
		if err != nil {
			return nil // the poll's own reply must do
		}
		defer body.Release()
		return append([]byte(nil), body.Bytes()...)
	})
}
