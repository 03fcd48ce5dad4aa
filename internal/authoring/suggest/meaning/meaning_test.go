package meaning

import (
	"fmt"
	"testing"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// first returns the clues of an object's first member.
func first(object string) Clues {
	var c Clues
	for _, f := range new(tree.Document).Fields(tree.Nodes{tree.New([]byte(object))}) {
		c.Siblings = append(c.Siblings, Sibling{f, Words(f.Key)})
	}
	c.Key, c.Values, c.Depth = c.Siblings[0].Words, c.Siblings[0].Values, 1
	return c
}

func TestCounters(t *testing.T) {
	for object, want := range map[string]bool{
		`{"CallNumOps":1}`: true, `{"RpcQueueTimeNumOps":1}`: true, `{"requestCounter":1}`: true, `{"io_read_count":1}`: true,
		`{"index_total":1,"index_time_in_millis":2}`: true, `{"cumulative_adds":1}`: true, `{"TotalStartedThreadCount":1}`: true,
		`{"value":1,"flag":"c"}`: true, `{"total_connections":1}`: true,

		`{"BlocksTotal":1}`: false, `{"TotalLoad":1}`: false, `{"deletedDocs":1}`: false, `{"failTimeout":1}`: false,
		`{"ConnectionCount":1}`: false, `{"NumOpenConnections":1}`: false, `{"errors":0.5}`: false,
		`{"total":5,"successful":5,"failed":0}`: false, `{"Count":1,"Sum":1,"Stddev":0,"Labels":{}}`: false,
	} {
		if got := Measure(first(object), "").Counter; got != want {
			t.Errorf("%s: counter is %v", object, got)
		}
	}
}

func TestHealth(t *testing.T) {
	for object, want := range map[string]string{
		`{"status":"DOWN"}`: "[UP]", `{"state":"Running"}`: "[Running]", `{"db":"up"}`: "[up]", `{"mem_alarm":true}`: "[false]", `{"isHealthy":false}`: "[true]",
		`{"raftState":"StateLeader"}`: "[]", `{"state":"active"}`: "[]", `{"state":"pending"}`: "[]", `{"ha_state":"starting"}`: "[]",
		`{"color":"green"}`: "[]", `{"is_leader":true}`: "[]", `{"enable_alarm":true}`: "[]",
	} {
		if h, _ := first(object).Health(); fmt.Sprint(h.Good) != want {
			t.Errorf("%s: healthy is %v, want %s", object, h.Good, want)
		}
	}
}

func TestLimit(t *testing.T) {
	for object, want := range map[string]string{
		`{"used":1,"max":2}`: "max", `{"fd_used":1,"fd_total":2}`: "fd_total", `{"connections":1,"max_connections":2}`: "max_connections",
		`{"OpenFileDescriptorCount":1,"MaxFileDescriptorCount":2}`: "MaxFileDescriptorCount", `{"CapacityUsed":1,"CapacityTotal":2}`: "CapacityTotal",
		`{"used":1,"max":-1}`: "", `{"count":1,"max":2}`: "", `{"used_mb":1,"max_gb":2}`: "", `{"wait_ms":1,"max_wait_ms":2}`: "",
	} {
		if got, _ := first(object).Limit(); got.Key != want {
			t.Errorf("%s: the limit is %q, want %q", object, got.Key, want)
		}
	}
}

func TestDataInKeys(t *testing.T) {
	for key, want := range map[string]string{
		"http2xxCount": "http<code>Count", "status_404": "status_<code>", "in-10.0.0.1:443": "in-<address>", "lag:db.example.com": "lag:<host>",
		"VBE.boot.web.req": "VBE.<>.req", "disk.io": "", "p999": "", "errors.internal": "",
	} {
		got := ""
		if shape, ok := ShapeOf(key, words.List{"x"}); ok {
			got = shape.Before + "<" + shape.Label + ">" + shape.After
		}
		if got != want {
			t.Errorf("%s has the shape %q, want %q", key, got, want)
		}
	}
}
