package status

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func troubledShop(t *testing.T) *site {
	s := newSite(t, shop+"  - {name: new, url: 'http://127.0.0.1/', metrics: [{name: x, path: x}]}\n")
	s.poll("bank", `{"errors":18446744073709551613,"status":"DOWN","schema":true}`)
	pass(time.Second)
	s.poll("shop", `{"used":94,"max":100,"queues":{"mail":"many"}}`)
	s.poll("bank", "")
	return s
}

// The files in testdata are the promise to clients: a change may only add to them.
func TestTheAPIKeepsItsShape(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := troubledShop(t)
		for file, url := range map[string]string{"testdata/targets.json": "/api/v1/targets?history=true", "testdata/events.json": "/api/v1/events"} {
			var got bytes.Buffer
			if err := json.Indent(&got, []byte(s.get(url)), "", "  "); err != nil {
				t.Fatalf("%s: %v", url, err)
			}
			if want, err := os.ReadFile(file); got.String() != string(want) {
				t.Errorf("%s differs from %s (error: %v):\n%s", url, file, err, &got)
			}
		}
	})
}

func TestTheAPIsParameters(t *testing.T) {
	var s *site
	synctest.Test(t, func(t *testing.T) { s = troubledShop(t) })
	s.t, s.Handler = t, Handler(func() Process { return s.process }, &s.events) // one with no channel of the bubble's
	for url, want := range map[string]string{
		"/api/v1/targets":                        "shop bank new",
		"/api/v1/targets?history=false":          "shop bank new",
		"/api/v1/targets?target=new&target=shop": "shop new",
		"/api/v1/events?target=shop":             "shop shop",
		"/api/v1/events?target=removed":          "",
	} {
		var reply struct {
			Targets []struct{ Name string }
			Events  []struct{ Target string }
		}
		body := s.get(url)
		if err := json.Unmarshal([]byte(body), &reply); err != nil {
			t.Fatalf("%s: %v", url, err)
		}
		var names []string
		for _, target := range reply.Targets {
			names = append(names, target.Name)
		}
		for _, event := range reply.Events {
			names = append(names, event.Target)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s gives %q, want %q", url, got, want)
		}
		lacks(t, body, "null", `"history"`)
	}
}

func TestNoTargets(t *testing.T) {
	s := newSite(t, "modules: {m: {metrics: [{name: x, path: x}]}}")
	if body := s.get("/api/v1/targets"); !json.Valid([]byte(body)) || !strings.Contains(body, "\"targets\":[\n]") {
		t.Errorf("got %s", body)
	}
	inOrder(t, s.read("/"), "No targets are configured")
}

func TestEveryFieldIsDocumented(t *testing.T) {
	docs, err := os.ReadFile("../../../docs/status-page.md")
	if err != nil {
		t.Fatal(err)
	}
	var check func(reflect.Type)
	check = func(typ reflect.Type) {
		switch {
		case typ.Kind() == reflect.Slice || typ.Kind() == reflect.Pointer:
			check(typ.Elem())
		case typ.Kind() == reflect.Struct && typ != reflect.TypeFor[time.Time]():
			for field := range typ.Fields() {
				name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				if !bytes.Contains(docs, []byte("`"+name+"`")) {
					t.Errorf("docs/status-page.md lacks %s's `%s`", typ.Name(), name)
				}
				check(field.Type)
			}
		}
	}
	check(reflect.TypeFor[processJSON]())
	check(reflect.TypeFor[targetJSON]())
	check(reflect.TypeFor[monitorJSON]())
	check(reflect.TypeFor[eventsJSON]())
}
