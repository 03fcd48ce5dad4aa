package main

import (
	"context"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/format/jmx"
	"github.com/sidecar/sidecar/internal/request/source"
)

// beanHints lists what is nearest to the beans and attributes that a good poll's
// reply lacks. If that reply was live, it may ask the agent once more.
func beanHints(ctx context.Context, t *config.Target, reply []byte, live bool) []string {
	reading, ok := t.Plan.Reshaper().(*jmx.Reading)
	if !ok {
		return nil
	}
	var rules []*extract.Rule
	for _, metric := range t.Metrics {
		rules = append(rules, metric.Rule)
	}
	for _, monitor := range t.Monitors {
		rules = append(rules, monitor.Rule)
	}
	return reading.Hints(rules, reply, func(request string) []byte {
		if !live || t.URL.Scheme == "file" {
			return nil
		}
		inquiry := *t
		inquiry.Body = promconfig.Secret(request)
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
