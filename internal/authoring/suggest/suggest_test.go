package suggest

import (
	"context"
	"flag"
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target"
)

var update = flag.Bool("update", false, "rewrite testdata/shop.yml")

// configuration returns what suggest --all prints for successive replies.
func configuration(from Source, replies ...[]byte) (string, error) {
	from, polls, err := pollsOf(from, replies...)
	if err != nil {
		return "", err
	}
	_, text, err := Rules(context.Background(), from, polls, true)
	return text, err
}

func pollsOf(from Source, replies ...[]byte) (_ Source, polls []draft.Poll, _ error) {
	if found := format.Detect(replies[0]); found != format.JSON {
		from.Format = found
	}
	for i, reply := range replies {
		doc, err := format.New(from.Format, format.Options{}).Whole().Document(reply)
		if err != nil {
			return from, nil, err
		}
		polls = append(polls, draft.Poll{Document: doc, At: time.Unix(int64(i), 0)})
	}
	return from, polls, nil
}

// works returns the configuration for doc and the scrape that it gives, having
// held them to what check, probe --strict and promtool ask.
func works(t rapid.TB, doc string, from Source) (yaml, scrape string) {
	t.Helper()
	yaml, err := configuration(from, []byte(doc))
	if err != nil {
		t.Fatalf("suggest: %v", err)
	}
	return yaml, probe(t, yaml, doc)
}

func probe(t rapid.TB, yaml, doc string) string {
	t.Helper()
	cfg, err := config.Parse("suggested.yml", []byte(yaml))
	if err != nil {
		t.Fatalf("check: %v\n%s", err, yaml)
	}
	if len(cfg.Warnings) > 0 || len(cfg.Targets) != 1 {
		t.Fatalf("check: %d targets, and warnings: %v\n%s", len(cfg.Targets), cfg.Warnings, yaml)
	}
	polled := target.New(cfg.Targets[0].Name, &cfg.Targets[0].Module, target.Hooks{})
	converted, err := cfg.Targets[0].Format.Document([]byte(doc))
	polled.Observe(converted, err, time.Now(), time.Now())
	if status := polled.Inspect(nil); !status.Up() || len(status.Problems) > 0 {
		t.Fatalf("probe: %v %+v\n%s", status.Failure, status.Problems, yaml)
	}
	var text strings.Builder
	snapshots := []*target.Snapshot{polled.Snapshot()}
	if err := exposition.WriteText(&text, func(s exposition.Sink) { target.NewLayout(snapshots).Export(s, snapshots) }); err != nil {
		t.Fatal(err)
	}
	if problems, err := promlint.New(strings.NewReader(text.String())).Lint(); err != nil || len(problems) > 0 {
		t.Fatalf("promlint: %v %v\n%s", err, problems, yaml)
	}
	return text.String()
}

// series returns a scrape's own series and its monitors' verdicts, less the labels that all have.
func series(scrape string) string {
	short := strings.NewReplacer(`{target="app"}`, "", `,target="app"`, "", `target="app",`, "", `,severity="warning"`, "", "sidecar_monitor_", "")
	var lines []string
	for line := range strings.Lines(scrape) {
		if strings.HasPrefix(line, "app_") || strings.HasPrefix(line, "sidecar_monitor_firing") {
			lines = append(lines, strings.TrimSpace(short.Replace(line)))
		}
	}
	return strings.Join(lines, "; ")
}

func TestWholeFile(t *testing.T) {
	doc, err := os.ReadFile("testdata/shop.json")
	if err != nil {
		t.Fatal(err)
	}
	got, _ := works(t, string(doc), Source{Draft: draft.Draft{Request: draft.Request{URL: &url.URL{Scheme: "http", Host: "shop.example:8080", Path: "/status"}}}})
	if *update {
		if err := os.WriteFile("testdata/shop.yml", []byte(got), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile("testdata/shop.yml"); err != nil || got != string(want) {
		t.Errorf("differs from testdata/shop.yml (%v); if this is better, run with -update:\n%s", err, got)
	}
}

func TestSeries(t *testing.T) {
	for _, c := range []struct{ name, doc, want string }{
		{"naming styles", `{"heapUsed":1,"HTTPConns":2,"open-files":3,"numCPUs":4}`, `app_heap_used 1; app_http_conns 2; app_open_files 3; app_num_cpus 4`},
		{"time units", `{"latencyMs":250,"uptime_in_millis":1500,"ttl_days":2,"wait_time_us":5}`,
			`app_latency_seconds 0.25; app_uptime_seconds 1.5; app_ttl_seconds 172800; app_wait_time_seconds 5e-06`},
		{"other units", `{"cacheKiB":2,"size_in_bytes":3,"disk_percent":40,"usageNanoCores":5e8}`,
			`app_cache_bytes 2048; app_size_bytes 3; app_disk_ratio 0.4; app_usage_cores 0.5`},
		{"a parent's unit", `{"latency_ms":{"p99":20,"count":7}}`, `app_latencyms_p99 20; app_latencyms_count 7`},
		{"words that are not the unit", `{"bytes_per_sec":5,"load_last_5_minutes":2,"us_east":3,"ms_teams":4}`,
			`app_bytes_per_second 5; app_load_last_5minutes 2; app_usx_east 3; app_msx_teams 4`},
		{"units in texts", `{"uptime":"1m30s","used":"2 KiB","heap":"1kb","full":"12.5%","memory":"512m","n":"7"}`,
			`app_uptime_seconds 90; app_used_bytes 2048; app_heap_bytes 1024; app_full_ratio 0.125; app_n 7`},
		{"a text beside its number", `{"size":"1kb","size_in_bytes":1024}`, `app_size_bytes 1024`},
		{"times", `{"startedAt":"1970-01-01T00:01:00Z","last_seen":1700000000000,"time_ns":1500000000,"now":1700000000}`,
			`app_started_timestamp_seconds 60; app_last_seen 1700000000000; app_time_seconds 1.5; app_now 1700000000`},
		{"counters", `{"errors":1,"totalRequests":2,"hit_count":3,"bytes_sent":4,"in_msgs":5,"cpu_time_ms":6000}`,
			`app_errors 1; app_requests_total 2; app_hit_count 3; app_bytes_sent 4; app_in_msgs 5; app_cpu_time_seconds 6`},
		{"not counters", `{"active_requests":1,"max_retries":2,"error_rate":3,"errors":-1,"fd_total":9,"fd_used":4,"threads":{"count":5}}`,
			`app_active_requests 1; app_max_retries 2; app_error_rate 3; app_errors -1; app_fd_total 9; app_fd_used 4; app_threads_count 5`},
		{"totals of what there is", `{"totalSpace":1,"total_nodes":2,"total_orders":3}`, `app_total_space 1; app_total_nodes 2; app_total_orders 3`},
		{"settings and flags", `{"ok":1,"timeouts":{"read":30},"config":{"retries":3}}`, `app_ok 1; app_timeouts_read 30; app_config_retries 3`},
		{"identifiers and secrets", `{"pid":7,"port":80,"password":"1234","api_key":"99","version":"1.10"}`, `app_version_info{value="1.10"} 1`},
		{"bare NaN", `{"x":NaN,"y":-Infinity,"errors":NaN}`, `app_x NaN; app_y -Inf; app_errors NaN`},
		{"a repeated member", `{"x":"text","x":2}`, `app_x 2`},
		{"JSON in a string", `{"inner":"{\"x\":2}"}`, `app_inner_x 2`},

		{"a root number", `42`, `app_value 42`},
		{"a root word", `"OK"`, `firing{monitor="status"} 0`},
		{"a root null", `null`, ``},
		{"a root array", `[{"name":"p","x":1},{"name":"q"}]`, `app_length 2; app_x{name="p"} 1`},
		{"lines with names", "{\"name\":\"p\",\"x\":1}\r\n\r\n{\"name\":\"q\",\"x\":2}\r\n", `app_length 2; app_x{name="p"} 1; app_x{name="q"} 2`},
		{"lines of a log", "{\"x\":1}\n{\"x\":2}\n{\"x\":3}", `app_x 3`},

		{"lines that are lists", "[1]\n[]", ``},
		{"a count beside its total", `{"FailuresTotal":5,"Failures":1}`, `app_failures_total 5; app_failures 1`},
		{"parts beside their whole", `{"requests":9,"requests_400":1,"requests_417":2}`,
			`app_requests 9; app_requests_by_code{code="400"} 1; app_requests_by_code{code="417"} 2`},
		{"pairs of rank and value", `{"wait":{"percentile":[[50,3],[99,8]],"histogram":[[0,4]]}}`, ``},
		{"histories", `{"samples":{"depth":[1,2,3],"errors":[4,5,0]}}`, `app_samples_depth{index="0"} 1; app_samples_depth{index="1"} 2; app_samples_depth{index="2"} 3; app_samples_error{index="0"} 4; app_samples_error{index="1"} 5; app_samples_error{index="2"} 0`},
		{"a few entries that are lists", `[{"name":"a","type":"Item","value":"1"},{"name":"b","type":"Item","value":"2"},{"name":"c","type":"Ring","value":[7]}]`,
			`app_value{name="a"} 1; app_value{name="b"} 2`},
		{"a wish is not health", `{"DesiredState":"running"}`, `app_desired_state_info{value="running"} 1`},

		{"a dotted name beside its parts", `{"x.y":1,"x":{"y":2}}`, `app_x_y 1; app_x_y_2 2`},
		{"a member called length", `{"list":{"length":4}}`, `app_list_length 4`},
		{"awkward names", `{"say \"hi\"":1,"${HOME}":2,"*":3,"x # y":4,"größe":5}`, `app_say_hi 1; app_home 2; app_value 3; app_x_y 4; app_groesse 5`},

		{"a map", `{"pools":{"old":{"used":1},"young":{"used":2}}}`, `app_pool_used{pool="old"} 1; app_pool_used{pool="young"} 2`},
		{"a map of one opaque key", `{"nodes":{"k3JdU9aQxL0mZp7TeYwB":{"name":"n1","load":2}}}`, `app_node_load{node="k3JdU9aQxL0mZp7TeYwB",node_name="n1"} 2`},
		{"a map of numbers", `{"responses":{"200":9,"503":1}}`, `app_response{code="200"} 9; app_response{code="503"} 1`},
		{"a map of words", `{"checks":{"db":"UP","mail":"DOWN"}}`, `firing{check="db",monitor="check"} 0; firing{check="mail",monitor="check"} 1`},
		{"unlike objects", `{"disk":{"free":1},"cpu":{"load":2}}`, `app_disk_free 1; app_cpu_load 2`},
		{"like statistics of unlike things", `{"flow":{"rate":{"current":1},"lag":{"current":2}}}`, `app_flow_rate_current 1; app_flow_lag_current 2`},
		{"members that name their kind", `{"disk:p":{"name":"disk","tags":{"dev":"p"},"values":{"free":1}},"disk:r":{"name":"disk","tags":{"dev":"r"},"values":{"free":3}},` +
			`"net:q":{"name":"net","tags":{"nic":"q"},"values":{"mtu":2}}}`,
			`app_free{name="disk:p"} 1; app_free{name="disk:r"} 3; app_mtu{name="net:q"} 2`},
		{"reserved labels", `{"pods":[{"podRef":{"name":"p","namespace":"n"},"targets":[{"name":"t","x":1}]}]}`,
			`app_pods_length 1; app_pod_targets_length{exported_namespace="n",pod_name="p"} 1; app_pod_target_x{exported_namespace="n",pod_name="p",target_name="t"} 1`},
		{"names that repeat", `{"filters":[{"id":"1","name":"drop","x":1},{"id":"2","name":"drop","x":2}]}`,
			`app_filters_length 2; app_filter_x{filter="drop",filter_id="1"} 1; app_filter_x{filter="drop",filter_id="2"} 2`},
		{"a pair of fields", `[{"topic":"t","partition":0,"lag":5},{"topic":"t","partition":1,"lag":6},{"topic":"u","partition":0,"lag":7}]`,
			`app_length 3; app_lag{partition="0",topic="t"} 5; app_lag{partition="1",topic="t"} 6; app_lag{partition="0",topic="u"} 7`},
		{"no secret as a label", `{"peers":[{"token":"s3cret","addr":"amqp://u:p@h","x":1}]}`, `app_peer_x{index="0"} 1`},
		{"a short anonymous array", `{"load":[1,2]}`, `app_load{index="0"} 1; app_load{index="1"} 2`},
		{"a long anonymous array", `{"items":[` + strings.Repeat(`{"x":1},`, 20) + `{"x":1}]}`, ``},
		{"elements that come and go", `{"clients":[{"id":8812,"sent":1}]}`, `app_clients_length 1`},
		{"a value of mixed kinds", `[{"name":"p","x":1,"y":2},{"name":"q","x":"n/a","y":3}]`, `app_length 2; app_y{name="p"} 2; app_y{name="q"} 3`},
		{"names between values", `{"groups":["CACHE",{"docs":{"hits":7}},"QUERY",{"select":{"requests":9}}]}`,
			``},
		{"names between numbers", `{"colors":["red",3,"blue",4]}`, ``},
		{"objects among texts", `{"parts":["x","y",{"size":2}]}`, ``},
		{"paired arrays", `{"names":["m1","m5"],"readings":[0.4,0.9]}`, `app_reading{index="0"} 0.4; app_reading{index="1"} 0.9`},
		{"paired arrays in elements", `[{"name":"p","keys":["r","w"],"ios":[1,2]}]`, `app_length 1; app_ios{index="0",name="p"} 1; app_ios{index="1",name="p"} 2`},
		{"a query's vector", `{"status":"success","data":{"result":[{"metric":{"__name__":"up","job":"p"},"value":[1700000000.5,"1"]}]}}`,
			`app_result_length 1; app_result{exported_job="p",metric="up"} 1`},
		{"a query's matrix", `{"result":[{"metric":{"zone":"x"},"values":[[1700000000,"1"],[1700000015,"2"]]}]}`, `app_result_length 1; app_result_values{zone="x"} 2`},
		{"samples with a unit", `{"requestMsecs":[1,2,3,4,5,6,7,8,9]}`, ``},

		{"levels called total", `{"BlocksTotal":1,"FilesTotal":2,"TotalLoad":3}`, `app_blocks_total 1; app_files_total 2; app_total_load 3`},
		{"counters by their ending", `{"CallNumOps":1,"requestCounter":2,"NumFailedVolumes":3,"chunkCount":4}`,
			`app_call_num_ops 1; app_request 2; app_num_failed_volumes 3; app_chunk_count 4`},
		{"a bound's unit", `{"LessThan10Minutes":3,"under_5_ms":4,"p99_ms":20}`, `app_less_than10minutes 3; app_under_5ms 4; app_p99_seconds 0.02`},
		{"counters by their parent", `{"OpCounters":{"Insert":1},"responses":{"total":2,"codes":{"200":2}}}`, `app_op_insert 1; app_responses_total 2; app_responses_code{code="200"} 2`},
		{"a count of times", `{"FlushNanosNumOps":3}`, `app_flush_nanos_num_ops 3`},
		{"a rounded twin", `{"CapacityTotal":41083600896,"CapacityTotalGB":38.0,"CapacityUsed":327680,"CapacityUsedGB":0.0}`,
			`app_capacity_total 41083600896; app_capacity_total_bytes 40802189312; app_capacity_used 327680; app_capacity_used_bytes 0`},
		{"no twin", `{"cache":5000,"cache_mb":64}`, `app_cache 5000; app_cache_bytes 67108864`},
		{"names that would collide", `{"stats":{"x":1},"details":{"x":2,"y":3,"z":4}}`, `app_stats_x 1; app_details_x 2; app_y 3; app_z 4`},
		{"classes among names", `{"responses":{"2xx":9,"5xx":1,"miss":2,"hit":3,"stale":4}}`,
			`app_responses_miss 2; app_responses_hit 3; app_responses_stale 4; app_responses{code="2xx"} 9; app_responses{code="5xx"} 1`},
		{"classes in names", `{"responses_2xx":9,"responses_5xx":1}`, `app_responses{code="2xx"} 9; app_responses{code="5xx"} 1`},
		{"a host as a key", `{"live":{"db1.example.com":{"load":2}},"peer":{"n":1,"k":2,"lag_10.0.0.1:80":3}}`,
			`app_live_load{live="db1.example.com"} 2; app_peer_n 1; app_peer_k 2; app_peer_lag{address="10.0.0.1:80"} 3`},
		{"decimal commas", `{"load":"12,5","big":"1,234.5","unsure":"1,234"}`, ``},

		{"entries with a flag", `{"counters":{"MAIN.hit":{"flag":"c","format":"i","value":1},"MAIN.n_object":{"flag":"g","format":"i","value":2},` +
			`"SMA.s0.g_space":{"flag":"g","format":"B","value":3}}}`, `app_main_hit_total 1; app_main_n_object 2; app_sma_g_space_bytes{sma="s0"} 3`},
		{"entries with a type", `{"db":{"purges":{"value":1,"type":"counter"},"errors":{"value":2,"type":"gauge"}}}`, `app_db_purges_total 1; app_db_errors 2`},
		{"sections", `{"gauges":{"org.acme.Pool.size":{"value":1},"heap":{"value":2}},"counters":{"logins":{"count":3},"active-requests":{"count":4}},` +
			`"meters":{"mail":{"count":5,"m1_rate":0.5}},"timers":{"get":{"count":6,"p99":250,"duration_units":"milliseconds"}}}`,
			`app_pool_size 1; app_heap 2; app_logins_count 3; app_active_requests_count 4; app_meter_count{meter="mail"} 5; app_meter_m1_rate{meter="mail"} 0.5; app_timers_get_count 6; app_timers_get_p99_seconds 0.25`},
		{"a list of entries", `{"Gauges":[{"Name":"app.h7.runtime.num_goroutines","Value":9,"Labels":{}},{"Name":"app.peers","Value":3,"Labels":{"dc":"x"}}]}`,
			`app_length 2; app_value{name="app.h7.runtime.num_goroutines"} 9; app_value{dc="x",name="app.peers"} 3`},

		{"roles", `{"raftState":"StateLeader","alert":{"state":"active"}}`, `app_raft_state_info{value="StateLeader"} 1; app_alert_state_info{value="active"} 1`},
		{"alarms", `{"mem_alarm":true,"disk_free_alarm":false,"running":true,"durable":true}`,
			`app_mem_alarm 1; app_disk_free_alarm 0; app_running 1; app_durable 1; firing{monitor="mem_alarm"} 1; firing{monitor="disk_free_alarm"} 0; firing{monitor="running"} 0`},
		{"healthy", `{"status":"green","ready":true}`, `app_ready 1; firing{monitor="status"} 0; firing{monitor="ready"} 0`},
		{"unhealthy", `{"status":"Unhealthy","db":{"state":"red"},"ok":false}`, `app_ok 0; firing{monitor="status"} 1; firing{monitor="ok"} 1; firing{monitor="db_state"} 1`},
		{"prose is no status", `{"status":"all is well","color":"green"}`, ``},
	} {
		t.Run(c.name, func(t *testing.T) {
			if yaml, scrape := works(t, c.doc, Source{}); series(scrape) != c.want {
				t.Errorf("got  %s\nwant %s\n%s", series(scrape), c.want, yaml)
			}
		})
	}
}

func list(n int, pattern string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(pattern, i)
	}
	return strings.Join(items, ",")
}

func TestSeriesLimit(t *testing.T) {
	// With the array's length, 24 fields of 2000 elements fit and 25 do not.
	yaml, err := configuration(Source{}, []byte("["+list(2000, `{"name":"q%d",`+list(25, `"f%d":1`)+"}")+"]"))
	if err != nil || !strings.Contains(yaml, "name: app_f23,") || strings.Contains(yaml, "app_f24") ||
		!strings.Contains(yaml, "aggregate:\n#   $.*.f24\n") {
		t.Errorf("error %v, and:\n%s", err, yaml)
	}
}

func TestLargeDocuments(t *testing.T) {
	for _, c := range []struct{ name, doc, note, series string }{
		{"deep", `{"x":1,"y":` + strings.Repeat(`{"y":`, 900) + "1" + strings.Repeat("}", 901), pastLimits, "app_x 1"},
		{"long", `{"queues":[` + list(20_000, `{"name":"q%d","size":1}`) + `]}`, "aggregate:\n#   queues\n", ""},
		{"wide", "{" + list(6000, `"field%d":1`) + "}", pastLimits, "app_field999 1"},
		{"a large map", `{"x":1,"users":{` + list(6000, `"%d":{"size":1}`) + "}}", "aggregate:\n#   users\n", "app_x 1"},
		{"many values", "[" + list(4100, `{"name":"q%d",`+list(100, `"f%d":1`)+"}") + "]", notUnderstood, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			yaml, scrape := works(t, c.doc, Source{})
			if !strings.Contains(yaml, c.note) || len(yaml) > 128<<10 || !strings.Contains(series(scrape), c.series) {
				t.Errorf("want the note %q and the series %s from a short file, but got %d bytes:\n%.2000s", c.note, c.series, len(yaml), yaml)
			}
		})
	}
}

func TestURLs(t *testing.T) {
	for _, c := range []struct {
		url, printed string
		env          []string
	}{
		{"http://127.0.0.1:8080/debug/vars", "url: http://127.0.0.1:8080/debug/vars\n", nil},
		{"https://[::1]:9/a%2Fb/java.lang:type=Memory", "url: https://[::1]:9/a%2Fb/java.lang:type=Memory\n", nil},
		{"http://hidden1:hidden2@shop.example/s?key=hidden3&key=hidden4&hidden5==",
			"url: http://${SHOP_USER}:${SHOP_PASSWORD}@shop.example/s?key=${SHOP_KEY}&key=${SHOP_KEY_2}&${SHOP_QUERY}\n",
			[]string{"SHOP_USER", "hidden1", "SHOP_PASSWORD", "hidden2", "SHOP_KEY", "hidden3", "SHOP_KEY_2", "hidden4", "SHOP_QUERY", "hidden5=="}},
		{"http://localhost/s?json&wt=js&acks=true&id=hidden", "url: http://localhost/s?json&wt=js&acks=true&id=${APP_ID}\n", []string{"APP_ID", "hidden"}},
		{"http://localhost/?${x}=hidden", "url: http://localhost/?$${x}=${APP_X}\n", []string{"APP_X", "hidden"}},
	} {
		t.Run(c.url, func(t *testing.T) {
			u, err := url.Parse(c.url)
			if err != nil {
				t.Fatal(err)
			}
			for i := 0; i < len(c.env); i += 2 {
				t.Setenv(c.env[i], c.env[i+1])
			}
			yaml, _ := works(t, `{"x":1}`, Source{Draft: draft.Draft{Request: draft.Request{URL: u}}})
			if !strings.Contains(yaml, c.printed) || strings.Contains(yaml, "hidden") {
				t.Errorf("want %s and nothing hidden, in:\n%s", c.printed, yaml)
			}
			if cfg, err := config.Parse("suggested.yml", []byte(yaml)); err != nil || cfg.Targets[0].URL.String() != c.url {
				t.Errorf("does not read back as the same URL (%v):\n%s", err, yaml)
			}
		})
	}
}

func TestPrefixes(t *testing.T) {
	for want, from := range map[string]Source{
		"broker_queue_size{queue=":   {File: "/tmp/broker_queues.json"},
		"expvar_size{name=":          {File: "go_expvar.json"},
		"app_queue_size{queue=":      {Draft: draft.Draft{Request: draft.Request{URL: &url.URL{Scheme: "http", Host: "10.0.0.1", Path: "/api/queues"}}}},
		"order_service_size{name=":   {Draft: draft.Draft{Name: "Order service"}},
		"app_sidecar_one_size{name=": {Draft: draft.Draft{Name: "sidecar-one"}},
	} {
		if _, scrape := works(t, `[{"name":"p","size":1}]`, from); !strings.Contains(scrape, "\n"+want) {
			t.Errorf("no %s in:\n%s", want, scrape)
		}
	}
}

func TestWhatFallsIsAGauge(t *testing.T) {
	yaml, err := configuration(Source{}, []byte(`{"errors":5,"hits":1,"n":1}`), []byte(`{"errors":6,"hits":2}`), []byte(`{"errors":4,"hits":2,"n":1}`))
	for _, want := range []string{"{name: app_errors, path: errors}\n", "{name: app_hits, path: hits} # counter?", "path: 'n', optional: true}"} {
		if err != nil || !strings.Contains(yaml, want) {
			t.Errorf("no %s in (%v):\n%s", want, err, yaml)
		}
	}
}

func TestOfferedMonitorWorksOnceUncommented(t *testing.T) {
	const doc = `{"pools":[{"name":"p","heap":{"used":95,"max":100}}],"latency":{"count":1,"max":2}}`
	yaml, scrape := works(t, doc, Source{})
	if strings.Contains(scrape, "sidecar_monitor_firing") {
		t.Errorf("the offer is in force:\n%s", yaml)
	}
	yaml = strings.NewReplacer("# monitors:", "monitors:", "# - {", "- {").Replace(yaml)
	if got := series(probe(t, yaml, doc)); !strings.HasSuffix(got, `2; firing{monitor="pool_heap_full",pool="p"} 1`) {
		t.Errorf("got %s from:\n%s", got, yaml)
	}
}
