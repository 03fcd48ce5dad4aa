package current

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-openapi/strfmt"
	"github.com/prometheus/alertmanager/api/v2/models"
	"github.com/prometheus/common/model"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// readPost holds a request to the API's models, and then to what its handler checks.
func readPost(r *http.Request) ([]model.Alert, error) {
	if r.Method != http.MethodPost || r.URL.Path != "/api/v2/alerts" || r.Header.Get("Content-Type") != "application/json" {
		return nil, fmt.Errorf("the API has no %s %s of %s", r.Method, r.URL, r.Header.Get("Content-Type"))
	}
	var posted models.PostableAlerts
	if err := json.NewDecoder(r.Body).Decode(&posted); err != nil {
		return nil, err
	}
	err := posted.Validate(strfmt.Default)
	var alerts []model.Alert
	for _, p := range posted {
		a := model.Alert{Labels: labelSet(p.Labels), Annotations: labelSet(p.Annotations), StartsAt: time.Time(p.StartsAt), EndsAt: time.Time(p.EndsAt)}
		alerts, err = append(alerts, a), errors.Join(err, a.Validate())
	}
	return alerts, err
}

func labelSet(from models.LabelSet) model.LabelSet {
	set := model.LabelSet{}
	for name, value := range from {
		set[model.LabelName(name)] = model.LabelValue(value)
	}
	return set
}

func TestPostsAreValid(t *testing.T) {
	t.Parallel()
	var firing, resolved atomic.Pointer[model.Alert]
	alertmanager := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		alerts, err := readPost(r)
		if err != nil && r.Context().Err() == nil {
			t.Error(err)
		}
		for _, a := range alerts {
			if a.Resolved() {
				resolved.Store(&a)
			} else {
				firing.Store(&a)
			}
		}
	}))
	t.Cleanup(alertmanager.Close)
	// The alarm's cause lasts until it has been posted.
	service := serve(t, func() string {
		if firing.Load() == nil {
			return `{"Zürich \"a\"\n": 95}`
		}
		return `{"Zürich \"a\"\n": 10}`
	})
	rig.StartSidecar(t, fmt.Sprintf(`
external_labels: {pod: shop-0}
alertmanagers: [{url: %q, hold_for: 1s}]
targets:
  - name: shop
    url: %s
    interval: 100ms
    timeout: 10s
    monitors: [{name: load, path: "{site}", gauge: {high: 90}, annotations: {summary: "Too <busy>."}}]`, alertmanager.URL, service))

	rig.Eventually(t, "a resolution", func() error {
		if firing.Load() == nil || resolved.Load() == nil {
			return fmt.Errorf("firing is %v, and resolved %v", firing.Load(), resolved.Load())
		}
		return nil
	})
	first, last := firing.Load(), resolved.Load()
	if first.Labels["site"] != "Zürich \"a\"\n" || first.Labels["pod"] != "shop-0" || first.Annotations["summary"] != "Too <busy>." || first.EndsAt.IsZero() {
		t.Errorf("posted %#v", first)
	}
	if first.Fingerprint() != last.Fingerprint() || !first.StartsAt.Equal(last.StartsAt) {
		t.Errorf("Alertmanager would not take\n%#v\nfor the end of\n%#v", last, first)
	}
}
