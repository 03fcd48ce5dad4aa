package collector

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/output/notify"
	"github.com/sidecar/sidecar/internal/output/state"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/monitors"
)

// outages times what leaves the monitors without values, for down_after: a target
// that fails, and an instance whose value is missing or unusable.
type outages struct {
	mu       sync.Mutex
	byTarget map[string]*outage // only of those that have one
}

type outage struct {
	// alerts has when the cause of each began, by monitor; "" is the target itself.
	alerts map[string]time.Time
	// lacking has since when each instance has had no value.
	lacking map[instanceName]time.Time
}

type instanceName struct {
	monitor string
	key     exposition.Labels
}

// outageKey is in state files, so it must stay as it is.
func outageKey(target, monitor string) string { return fmt.Sprintf("outage %q %q", target, monitor) }

// polled updates the outage alerts of a listed target after one of its polls.
func (a *alarms) polled(t *target.Target, now time.Time) {
	d := a.delivery.Load()
	if d == nil || d.downAfter == 0 {
		a.forget(t.Name(), now)
		return
	}
	var lacking []instanceName
	status := t.Inspect(func(i alarm.Instance) {
		if reason := i.State.Failure(); reason != "" && reason != monitors.TargetFailed && !i.Monitor.IsCritical {
			lacking = append(lacking, instanceName{i.Monitor.Name, i.Key})
		}
	})
	if status.Up() && lacking == nil {
		a.forget(t.Name(), now)
		return
	}
	a.outages.mu.Lock()
	defer a.outages.mu.Unlock()
	o := a.outages.of(t.Name())
	if status.Failure != nil { // which says nothing of the monitors, so their alerts stay as they are
		if o.alerts[""] = cmp.Or(o.alerts[""], status.FailedSince); now.Sub(o.alerts[""]) >= d.downAfter {
			a.notifier.FireOutage(outageKey(t.Name(), ""), downAlert(t.Name(), status, o.alerts[""]))
		}
		return
	}
	before, longest := o.alerts, o.track(lacking, now)
	o.alerts = map[string]time.Time{}
	for monitor, i := range longest {
		if since := o.lacking[i]; now.Sub(since) >= d.downAfter {
			o.alerts[monitor] = since
			a.notifier.FireOutage(outageKey(t.Name(), monitor), unhealthyAlert(t.Name(), status, i, since))
		}
	}
	for monitor := range before {
		if _, goesOn := o.alerts[monitor]; !goesOn {
			a.notifier.Resolve(outageKey(t.Name(), monitor), now)
		}
	}
}

// track notes which instances now lack their value, and returns for each monitor the one that has for longest.
func (o *outage) track(lacking []instanceName, now time.Time) map[string]instanceName {
	before, longest := o.lacking, map[string]instanceName{}
	o.lacking = make(map[instanceName]time.Time, len(lacking))
	for _, i := range lacking {
		if o.lacking[i] = cmp.Or(before[i], now); before == nil { // after a restart only the alert tells
			o.lacking[i] = cmp.Or(o.alerts[i.monitor], now)
		}
		if first, found := longest[i.monitor]; !found || o.lacking[i].Before(o.lacking[first]) {
			longest[i.monitor] = i
		}
	}
	return longest
}

// forget ends the outage alerts of a target that is well, or gone.
func (a *alarms) forget(target string, now time.Time) {
	a.outages.mu.Lock()
	defer a.outages.mu.Unlock()
	if o := a.outages.byTarget[target]; o != nil {
		for monitor := range o.alerts {
			a.notifier.Resolve(outageKey(target, monitor), now)
		}
		delete(a.outages.byTarget, target)
	}
}

// of needs all.mu.
func (all *outages) of(target string) *outage {
	if all.byTarget == nil {
		all.byTarget = map[string]*outage{}
	}
	if all.byTarget[target] == nil {
		all.byTarget[target] = &outage{alerts: map[string]time.Time{}}
	}
	return all.byTarget[target]
}

// restore goes on with the outages that Alertmanager still has, so that a restart
// neither ends nor repeats them, and adds their alerts to firing.
func (all *outages) restore(saved state.Contents, targets []*target.Target, firing map[string]notify.Alert) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, alert := range saved.Alerts {
		var name, monitor string
		if _, err := fmt.Sscanf(alert.Key, "outage %q %q", &name, &monitor); err == nil && time.Since(saved.SavedAt) <= notify.Lifetime &&
			slices.ContainsFunc(targets, func(t *target.Target) bool { return t.Name() == name }) {
			all.of(name).alerts[monitor], firing[alert.Key] = alert.StartsAt, alert.Alert
		}
	}
}

const runbooks = "https://github.com/sidecar/sidecar/blob/main/docs/runbooks.md#"

func downAlert(name string, status target.Status, since time.Time) notify.Alert {
	labels := map[string]string{"alertname": "SidecarTargetDown", "severity": "critical", "target": name}
	maps.Copy(labels, status.Config.Labels)
	return notify.Alert{Labels: labels, StartsAt: since, Annotations: map[string]string{
		"summary":     fmt.Sprintf("Target %s cannot be polled, so its monitors see nothing.", name),
		"description": status.Failure.Error(),
		"runbook_url": runbooks + "sidecartargetdown",
	}}
}

// unhealthyAlert stands for all instances of the monitor that lack their value.
func unhealthyAlert(name string, status target.Status, first instanceName, since time.Time) notify.Alert {
	labels := map[string]string{"alertname": "SidecarMonitorUnhealthy", "severity": "warning", "target": name, "monitor": first.monitor}
	maps.Copy(labels, status.Config.Labels)
	for _, m := range status.Config.Monitors {
		if m.Name == first.monitor {
			maps.Copy(labels, m.Labels)
		}
	}
	description := subject(first.monitor, first.key) + " has no value"
	if at := slices.IndexFunc(status.Problems, func(p samples.Problem) bool { return p.Name == first.monitor }); at >= 0 {
		description += ": " + status.Problems[at].Message
	}
	return notify.Alert{Labels: labels, StartsAt: since, Annotations: map[string]string{
		"summary":     fmt.Sprintf("Monitor %s cannot read its value on %s.", first.monitor, name),
		"description": description,
		"runbook_url": runbooks + "sidecarmonitorunhealthy",
	}}
}
