package collector

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/excerpt"
	"github.com/sidecar/sidecar/internal/message/secret"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/output/notify"
	"github.com/sidecar/sidecar/internal/output/state"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
)

// alarms turns firing monitors into alerts for the configured Alertmanagers.
type alarms struct {
	notifier *notify.Notifier
	clients  []*fetch.Client
	outages  outages
	// delivery is nil without receivers, and then no alert is built. A reload
	// that adds one has every target announce what is firing.
	delivery atomic.Pointer[delivery]
}

// A delivery is what building an alert needs of the configuration.
type delivery struct {
	receivers int
	external  exposition.Labels
	downAfter time.Duration // the least of the receivers' that is not zero
}

func newAlarms(logger *slog.Logger, changed func(), account *memory.Account) *alarms {
	return &alarms{notifier: notify.New(logger, changed, account)}
}

// alertBytes is what each instance of a monitor must hold, so that all can fire at once.
func (a *alarms) alertBytes() int {
	if d := a.delivery.Load(); d != nil {
		return d.receivers * notify.AlertBytes
	}
	return 0
}

func (a *alarms) configure(cfg *config.Config) {
	previous := a.clients
	a.clients = nil
	var receivers []notify.Receiver
	var downAfter time.Duration
	for _, settings := range cfg.Alertmanagers {
		receivers = append(receivers, a.receiver(settings))
		downAfter = min(cmp.Or(downAfter, settings.DownAfter), cmp.Or(settings.DownAfter, downAfter))
	}
	external := cfg.ExternalLabels
	if external == nil && len(receivers) > 0 {
		host, _ := os.Hostname() // the pod's name; if it is unknown the label is left out
		external = map[string]string{"instance": host}
	}
	a.notifier.Configure(receivers, external)
	if len(receivers) == 0 {
		a.delivery.Store(nil)
	} else {
		a.delivery.Store(&delivery{len(receivers), exposition.NewLabels(external), downAfter})
	}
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
		Name:      secret.RedactURL(settings.URL),
		Hold:      settings.HoldFor,
		DownAfter: settings.DownAfter,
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
func keyOf(i alarm.Instance) string {
	key := fmt.Sprintf("%q %q %s", i.Target, i.Monitor.Name, i.Key)
	if i.Monitor.IsCritical {
		key += " critical"
	}
	return key
}

func (a *alarms) update(i alarm.Instance, firing bool, now time.Time) {
	if d := a.delivery.Load(); firing && d != nil {
		a.notifier.Fire(keyOf(i), d.alert(i))
	} else { // also without receivers, or a later one would be told of an outdated alert
		a.notifier.Resolve(keyOf(i), now)
	}
}

// restore takes up the saved alerts, once the targets have their saved states.
func (a *alarms) restore(saved state.Contents, targets []*target.Target) {
	firing := map[string]notify.Alert{}
	if d := a.delivery.Load(); d != nil {
		for _, t := range targets {
			t.Inspect(func(i alarm.Instance) {
				if i.State.Firing() {
					firing[keyOf(i)] = d.alert(i)
				}
			})
		}
		a.outages.restore(saved, targets, firing)
	}
	a.notifier.Restore(saved.Alerts, saved.SavedAt, firing)
}

func (d *delivery) alert(i alarm.Instance) notify.Alert {
	latch := i.State.Latch()
	labels := i.Labels.Map()
	labels["alertname"] = "SidecarMonitorFiring"
	if i.Monitor.IsCritical || i.Monitor.Critical != nil { // for Alertmanager to tell which lower tier a critical one silences
		sum := sha256.Sum256(fmt.Appendf(nil, "%s %q %q %s", d.external, i.Target, i.Monitor.Name, i.Key))
		labels["sidecar_alarm"] = hex.EncodeToString(sum[:8])
	}
	const longest = 200 // a condition's test and operands may be of any length
	annotations := map[string]string{
		"summary":     fmt.Sprintf("Monitor %s is firing on %s.", subject(i.Monitor.Name, i.Key), i.Target),
		"description": subject(i.Monitor.Name, i.Key) + ": " + history.Why(i),
		"value":       excerpt.Of(latch.Cause.String(), longest),
		"threshold":   excerpt.Of(latch.Trigger.String(), longest),
	}
	maps.Copy(annotations, i.Monitor.Annotations)
	return notify.Alert{Labels: labels, Annotations: annotations, StartsAt: latch.FiringSince}
}

func subject(monitor string, key exposition.Labels) string {
	if key == "" {
		return monitor
	}
	return monitor + "{" + string(key) + "}"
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
	s.Family("sidecar_alerts_down_after_seconds", exposition.Gauge, "How long a target must fail before the Alertmanager is told; 0 for never.")
	for _, r := range receivers {
		s.SampleWith("", "alertmanager", r.Name, r.DownAfter.Seconds())
	}
}
