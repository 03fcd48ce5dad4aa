package collector

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/output/notify"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
)

// alarms turns firing monitors into alerts for the configured Alertmanagers.
type alarms struct {
	notifier *notify.Notifier
	// Without receivers no alert is built. A reload that adds one has every
	// target announce what is firing.
	enabled atomic.Bool
	clients []*fetch.Client
}

func newAlarms(logger *slog.Logger, changed func()) *alarms {
	return &alarms{notifier: notify.New(logger, changed)}
}

func (a *alarms) configure(cfg *config.Config) {
	previous := a.clients
	a.clients = nil
	var receivers []notify.Receiver
	for _, settings := range cfg.Alertmanagers {
		receivers = append(receivers, a.receiver(settings))
	}
	external := cfg.ExternalLabels
	if external == nil && len(receivers) > 0 {
		host, _ := os.Hostname() // the pod's name; if it is unknown the label is left out
		external = map[string]string{"instance": host}
	}
	a.notifier.Configure(receivers, external)
	a.enabled.Store(len(receivers) > 0)
	for _, client := range previous {
		client.Retire()
	}
}

func (a *alarms) receiver(settings *config.Alertmanager) notify.Receiver {
	client := fetch.NewSender(settings.HTTPClient, settings.Timeout)
	a.clients = append(a.clients, client)

	const route = "/api/v2/alerts"
	endpoint := *settings.URL
	endpoint.Path, endpoint.RawPath = strings.TrimSuffix(strings.TrimRight(endpoint.Path, "/"), route)+route, ""
	header := fetch.NewHeader[string](nil, true)
	return notify.Receiver{
		Name: secret.RedactURL(settings.URL),
		Hold: settings.HoldFor,
		Post: func(ctx context.Context, body []byte) (notify.Answer, error) {
			status, reply, err := client.Send(ctx, &fetch.Request{URL: &endpoint, Method: http.MethodPost, Body: string(body), Header: header, Timeout: settings.Timeout})
			return notify.Answer{Status: status, RetryAfter: reply.Get("Retry-After")}, err
		},
	}
}

func (a *alarms) close() {
	a.notifier.Close()
	for _, client := range a.clients {
		client.Close()
	}
}

// keyOf is in state files, so it must stay as it is.
func keyOf(i alarm.Instance) string { return fmt.Sprintf("%q %q %s", i.Target, i.Monitor.Name, i.Key) }

func (a *alarms) update(i alarm.Instance, firing bool, now time.Time) {
	if key := keyOf(i); firing && a.enabled.Load() {
		a.notifier.Fire(key, alertOf(i))
	} else { // also without receivers, or a later one would be told of an outdated alert
		a.notifier.Resolve(key, now)
	}
}

func alertOf(i alarm.Instance) notify.Alert {
	latch := i.State.Latch()
	labels := i.Labels.Map()
	labels["alertname"] = "SidecarMonitorFiring"
	subject := i.Monitor.Name
	if i.Key != "" {
		subject += "{" + string(i.Key) + "}"
	}
	annotations := map[string]string{
		"summary":     fmt.Sprintf("Monitor %s is firing on %s.", subject, i.Target),
		"description": history.Level(i) + ": " + history.Why(i),
		"value":       latch.Cause.String(),
		"threshold":   latch.Trigger.String(),
	}
	maps.Copy(annotations, i.Monitor.Annotations)
	return notify.Alert{Labels: labels, Annotations: annotations, StartsAt: latch.FiringSince}
}

func (a *alarms) export(s exposition.Sink) {
	receivers := a.notifier.Stats()
	each := func(name string, kind exposition.Type, help string, value func(notify.Stats) uint64) {
		s.Family(name, kind, help)
		for _, r := range receivers {
			s.SampleWith("", "alertmanager", r.Name, float64(value(r)))
		}
	}
	each("sidecar_alerts_sent_total", exposition.Counter, "Alerts that the Alertmanager accepted, resends and resolutions included.",
		func(r notify.Stats) uint64 { return r.Sent })
	each("sidecar_alerts_send_failures_total", exposition.Counter, "Requests to the Alertmanager that failed.",
		func(r notify.Stats) uint64 { return r.Failures })
	each("sidecar_alerts_dropped_total", exposition.Counter, "Alerts that were given up before the Alertmanager accepted them.",
		func(r notify.Stats) uint64 { return r.Dropped })
	each("sidecar_alerts_pending", exposition.Gauge, "Alerts whose first delivery or resolution is still to come.",
		func(r notify.Stats) uint64 { return uint64(r.Pending) })
}
