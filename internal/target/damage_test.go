package target

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/request/source"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/monitors"
)

// The ways to read a cluster. In a monitor, NODES stands for the path of its nodes, ~ for the
// way from a node to its members, and NAME for what tells the nodes apart.
var clusterReaders = map[string]struct{ keys, nodes, members, name, damage string }{
	"pages":    {`url: "%s/nodes", pages: {items: items, by: page, param: page, total: pages}`, "$.items.*", "", "name", "page element"},
	"each":     {`url: "%s/names", pages: {items: items, by: page, param: page, total: pages}, each: {path: 'items.*', url: '/node/${each.item}'}`, "$.*", "reply.", "item", "page item element"},
	"requests": {`url: "%s/node", requests: {a: {url: n0, optional: true}, b: {url: n1, optional: true}, c: {url: n2}, d: {url: n3, optional: true}, e: {url: n4}}`, "$.*", "", "name", "item element"},
}

// clusterMonitors are all steady on a cluster. By the manual, one that filters by a member or
// excuses it may change when a good reply lacks that member. Nothing else may change any.
var clusterMonitors = []struct{ keys, excuses string }{
	{`path: 'NODES.~depth', labels_from: {node: NAME}, gauge: {high: 100, low: 50}, critical: {high: 900}`, ""},
	{`path: 'NODES.~depth', labels_from: {node: NAME}, gauge: {high: 100}, for: 2s, confirm: 2`, ""},
	{`path: 'NODES.~depth', labels_from: {node: NAME}, range: {min: 2, max: 100}`, ""},
	{`path: 'NODES.~depth', labels_from: {node: NAME}, counter: {threshold: 100}`, ""},
	{`path: 'NODES.~state', labels_from: {node: NAME}, string: {compare: RUNNING}`, ""},
	{`path: 'NODES.~queues.{queue}', labels_from: {node: ^.NAME}, gauge: {high: 100}`, ""},
	{`path: 'NODES', labels_from: {node: NAME}, condition: {when: '~depth > 100 && ~state == "FAILED"'}`, ""},
	{`path: 'NODES[~depth > 1.5 * avg(NODES.~depth)].~depth', labels_from: {node: NAME}, gauge: {high: 1}`, "depth"},
	{`path: 'NODES', labels_from: {node: NAME}, expr: '~depth / sum(NODES.~depth)', gauge: {high: 0.5}`, ""},
	{`path: 'NODES.~depth', aggregate: sum, range: {min: 1213, max: 1213}`, ""},
	{`path: 'NODES.~depth', aggregate: max, gauge: {high: 900}`, ""},
	{`path: 'NODES.~queues.{queue}', aggregate: sum, gauge: {high: 300}`, ""},
	{`expr: 'sum(NODES.~depth)', gauge: {high: 1213}`, ""},
	{`path: 'NODES.~total', labels_from: {node: NAME}, range: {rate: true, min: 10, max: 10}`, ""},
	{`path: 'NODES.~total', labels_from: {node: NAME}, gauge: {difference: true, high: 10}`, ""},
	{`path: 'NODES.~total', labels_from: {node: NAME}, counter: {difference: true, threshold: 11}`, ""},
	{`path: 'NODES.~total', aggregate: sum, range: {rate: true, min: 50, max: 50}`, ""},
	{`path: 'NODES', labels_from: {node: NAME}, expr: 'rate(~total, "4s")', gauge: {high: 10}, critical: {high: 11}`, ""},
	{`path: 'NODES', labels_from: {node: NAME}, expr: 'avg_over(~depth, "4s")', gauge: {high: 100}`, ""},
	{`expr: 'rate(sum(NODES.~total))', gauge: {high: 50}`, ""},
	{`path: 'NODES.~depth', labels_from: {node: NAME}, optional: true, gauge: {high: 100}`, "depth"},
	{`path: 'NODES.~depth', labels_from: {node: NAME}, default: 0, gauge: {high: 100}`, "depth"},
	{`expr: 'sum(NODES.~depth) ?? 0', gauge: {high: 1000}`, "depth"},
	{`expr: 'count(NODES[~state == "FAILED"])', gauge: {high: 1}`, "state"},
	{`path: 'NODES[~state == "FAILED"]', aggregate: count, gauge: {high: 1}`, "state"},
	{`path: 'NODES[~state == "FAILED"].~depth', labels_from: {node: NAME}, gauge: {high: 1}`, "state"},
}

var clusterDepths = []int{1, 901, 7, 300, 4}

// A cluster is a steady service of five nodes, two to a page, with at most one thing wrong.
type cluster struct {
	mu     sync.Mutex
	second int
	damage damage
}

// A damage is to a poll, a page, an item or an element, and to which one.
type damage struct {
	to, how, member string
	which           int
}

func (d damage) hides(member string) bool {
	return d.to == "element" && (d.how == "error" || d.member == member && (d.how == "deleted" || d.how == "null"))
}

func (c *cluster) node(n int) string {
	depth, state := strconv.Itoa(clusterDepths[n]), `"RUNNING"`
	if n == 1 {
		state = `"FAILED"`
	}
	members := map[string]json.RawMessage{
		"name": fmt.Appendf(nil, `"n%d"`, n), "depth": []byte(depth), "state": []byte(state),
		"total": fmt.Append(nil, 1000*n+10*c.second), "queues": []byte(`{"in":` + depth + `,"out":2}`),
	}
	if d := c.damage; d.to == "element" && d.which == n {
		switch d.how {
		case "error":
			return `{"error":"timeout"}`
		case "deleted":
			delete(members, d.member)
		default:
			members[d.member] = []byte(d.how)
		}
	}
	text, _ := json.Marshal(members)
	return string(text)
}

func (c *cluster) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var body, part string
	var which int
	if _, err := fmt.Sscanf(r.URL.Path, "/node/n%d", &which); err == nil {
		body, part = c.node(which), "item"
	} else {
		page, _ := strconv.Atoi(r.FormValue("page"))
		var items []string
		for n := 2*page - 2; n < min(2*page, len(clusterDepths)); n++ {
			if items = append(items, c.node(n)); r.URL.Path == "/names" {
				items[len(items)-1] = fmt.Sprintf(`"n%d"`, n)
			}
		}
		body, part, which = `{"pages":3,"items":[`+strings.Join(items, ",")+`]}`, "page", page-1
	}
	if d := c.damage; d.to == "poll" || d.to == part && d.which == which {
		switch d.how {
		case "status":
			w.WriteHeader(http.StatusInternalServerError)
		case "cut":
			body = body[:len(body)/2]
		default:
			body = d.how
		}
	}
	_, _ = io.WriteString(w, body)
}

func drawDamage(t *rapid.T, parts string) damage {
	d := damage{to: rapid.SampledFrom(strings.Fields(parts+" poll")).Draw(t, "to"), which: rapid.IntRange(0, 4).Draw(t, "which")}
	ways := []string{"status", "cut", "", "<html>"}
	switch d.to {
	case "element":
		d.member = rapid.SampledFrom([]string{"depth", "state", "total", "queues"}).Draw(t, "member")
		if ways = []string{"error", "deleted", "null"}; d.member != "state" { // for which any text is a good value
			ways = append(ways, `"N/A"`)
		}
	case "page":
		ways = append(ways, `{"error":"timeout"}`)
	}
	d.how = rapid.SampledFrom(ways).Draw(t, "how")
	return d
}

func TestDamageToASteadyServiceMovesNoAlarm(t *testing.T) {
	for name, reader := range clusterReaders {
		t.Run(name, func(t *testing.T) {
			service := new(cluster)
			server := httptest.NewServer(service)
			defer server.Close()
			text := "targets: [{name: t, interval: 1s, timeout: 30s, " + fmt.Sprintf(reader.keys, server.URL) + ", monitors: ["
			for n, m := range clusterMonitors {
				text += fmt.Sprintf("{name: m%d, %s},\n", n, m.keys)
			}
			cfg, err := config.Parse("test", []byte(strings.NewReplacer("NODES", reader.nodes, "~", reader.members, "NAME", reader.name).Replace(text+"]}]")))
			if err != nil {
				t.Fatal(err)
			}
			from := source.New(cfg.Targets[0])
			defer from.Close()
			rapid.Check(t, func(t *rapid.T) { checkDamage(t, service, from, &cfg.Targets[0].Module, drawDamage(t, reader.damage)) })
		})
	}
}

func checkDamage(t *rapid.T, service *cluster, from *source.Source, module *config.Module, d damage) {
	firing, second, steady := map[string]bool{}, 0, false
	mayChange := func(monitor string) bool {
		n, _ := strconv.Atoi(monitor[1:])
		excuses := clusterMonitors[n].excuses
		// What cannot be compared passes no filter either.
		return !steady || excuses != "" && (d.hides(excuses) || d.member == excuses && strings.Contains(clusterMonitors[n].keys, "NODES["))
	}
	target := New("t", module, Hooks{
		Event: func(e alarm.Event) {
			if e.Kind != monitors.Error && !mayChange(e.Monitor) {
				t.Errorf("%+v: at second %d, %s{%s} sends %s of %s", d, second, e.Monitor, e.Labels, e.Kind, e.Value)
			}
		},
		Alarm: func(i alarm.Instance, on bool, _ time.Time) {
			if firing[string(i.Labels)] == on {
				return
			} else if firing[string(i.Labels)] = on; !mayChange(i.Monitor.Name) {
				t.Errorf("%+v: at second %d, firing becomes %t for %s", d, second, on, i.Labels)
			}
			maps.DeleteFunc(firing, func(_ string, on bool) bool { return !on })
		},
	})
	polls := func(n int, d damage) {
		for range n {
			second++
			service.mu.Lock()
			service.second, service.damage = second, d
			service.mu.Unlock()
			body, err := from.Fetch(t.Context(), nil)
			var doc extract.Document
			if err == nil {
				doc = body.Document()
			}
			doc.At = time.Time{} // so that the test's clock times it
			now := time.Unix(int64(second), 0)
			target.Observe(doc, err, now, now)
			body.Release()
		}
	}
	polls(3, damage{})
	before := slices.Sorted(maps.Keys(firing))
	if s := target.Inspect(nil); !s.Up() || len(s.Problems) > 0 || len(before) != 40 {
		t.Fatalf("with no damage, %d fire: %v %v", len(before), s.Failure, s.Problems)
	}
	steady = true
	polls(rapid.IntRange(1, 6).Draw(t, "polls"), d)
	polls(2, damage{})
	if after := slices.Sorted(maps.Keys(firing)); !slices.Equal(after, before) {
		t.Errorf("%+v: afterwards %q fire, and before %q", d, after, before)
	}
}
