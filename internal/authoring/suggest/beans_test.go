package suggest

import (
	"net/url"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/internal/authoring/draft"
)

func jolokia(beans string) string {
	return `[{"request":{"type":"read","mbean":"*:*"},"status":200,"value":{` + beans + `}}]`
}

func TestBeans(t *testing.T) {
	for _, c := range []struct{ name, doc, want, says string }{
		{"one key differs", jolokia(`"mq:type=Topic,name=BytesInPerSec,topic=mail":{"Count":7,"OneMinuteRate":1},"mq:topic=news,name=BytesInPerSec,type=Topic":{"Count":3,"OneMinuteRate":2},` +
			`"mq:type=Topic,name=BytesInPerSec":{"Count":10,"OneMinuteRate":3},"mq:type=Topic,name=Lag,topic=mail":{"Value":4}`),
			`app_mq_topic_bytes_in_by_topic_count{topic="mail"} 7; app_mq_topic_bytes_in_by_topic_count{topic="news"} 3; app_mq_topic_lag{topic="mail"} 4; app_mq_topic_bytes_in_count 10`,
			`mbean: 'mq:type=Topic,name=BytesInPerSec,topic={topic}'`},
		{"names of instances", jolokia(`"web:type=Pool,name=\"http-80\"":{"busy":1},"web:type=Cache,name=Users":{"size":2},"web:type=Cache,name=Pages":{"size":3}`),
			`app_web_pool_busy{pool="http-80"} 1; app_web_cache_size{cache="Pages"} 3; app_web_cache_size{cache="Users"} 2`, `web:type=Cache,name={cache}`},
		{"a getter fails", jolokia(`"db:n=a":{"Size":"ERROR: java.lang.IllegalStateException: closed (class x.Y)","Open":1}`), `app_db_open{n="a"} 1`, ``},
		{"Tomcat", jolokia(`"web:type=Worker,name=HttpRequest1":{"paused":false,"tcpNoDelay":true,"requestCount":2,"processingTime":9}`),
			`app_web_worker_http_request_paused{request="1"} 0; app_web_worker_http_request_processing_time{request="1"} 9`, "web:type=Worker,name=HttpRequest{request}"},
		{"a Java object", jolokia(`"db:type=Pool":{"Open":1,"driver":{"port":5,"loader":"x.Loader@1dbd16a6"}}`), `app_db_pool_open 1`, "in full:\n#   db:type=Pool driver\n"},
		{"a few of the JVM's own", `{"request":{"type":"read","mbean":"java.lang:type=Memory","attribute":"HeapMemoryUsage"},"status":200,"value":{"init":1,"committed":2,"used":3}}`,
			`app_memory_heap_memory_usage_used 3`, `path: HeapMemoryUsage.used`},
		{"Hadoop", `{"beans":[{"name":"Hadoop:service=NameNode,name=RpcActivityForPort8020","tag.HAState":"active","CallNumOps":4},` +
			`{"name":"Hadoop:service=DataNode,name=Activity-h1.example.com-9866","BytesRead":5}]}`,
			`app_hadoop_name_node_rpc_activity_call_num_ops{port="8020"} 4; app_hadoop_data_node_activity_bytes_read{activity="h1.example.com-9866"} 5`, ":9870/jmx # Replace"},
	} {
		t.Run(c.name, func(t *testing.T) {
			yaml, scrape := works(t, c.doc, Source{Draft: draft.Draft{Name: "app"}})
			for want := range strings.SplitSeq(c.want, "; ") {
				if !strings.Contains(series(scrape)+";", want+";") || !strings.Contains(yaml, c.says) || strings.Contains(scrape, "sidecar_monitor_firing") {
					t.Fatalf("want %s and %s, and no monitor; got %s from:\n%s", want, c.says, series(scrape), yaml)
				}
			}
		})
	}
}

func TestAReadInTheURLBecomesTheAgents(t *testing.T) {
	from := Source{Draft: draft.Draft{Request: draft.Request{URL: &url.URL{Scheme: "http", Host: "127.0.0.1:8778", Path: "/jolokia/read/org.acme.shop:*"}}}}
	if yaml, _ := works(t, jolokia(`"org.acme.shop:type=Cart":{"Open":1}`), from); !strings.Contains(yaml, "8778/jolokia/\n") || !strings.Contains(yaml, "name: shop_cart_open,") {
		t.Error(yaml)
	}
}
