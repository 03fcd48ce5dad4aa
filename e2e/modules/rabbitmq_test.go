package modules

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

type broker struct {
	url, api string // the second with a user
	stomp    string
	env      []string
}

// command avoids the wrappers in /usr/sbin, which change the user.
func (b broker) command(t *testing.T, name string, args ...string) *exec.Cmd {
	cmd := exec.Command(rig.Tool(t, "/usr/lib/rabbitmq/bin/"+name), args...)
	cmd.Env = b.env
	return cmd
}

func startRabbitMQ(t *testing.T, settings string) broker {
	t.Helper()
	dir, port, mapper, stomp := t.TempDir(), freePort(t), freePort(t), rig.FreeAddr(t)
	// Left to itself, Erlang starts a port mapper that outlives the test.
	rig.Start(t, exec.Command(rig.Tool(t, "epmd"), "-address", "127.0.0.1", "-port", mapper))
	rig.Eventually(t, "epmd", func() error { return exec.Command(rig.Tool(t, "epmd"), "-port", mapper, "-names").Run() })
	b := broker{stomp: stomp, url: "http://127.0.0.1:" + port, api: "http://guest:guest@127.0.0.1:" + port + "/api", env: append(os.Environ(),
		"HOME="+dir, "RABBITMQ_MNESIA_BASE="+dir, "RABBITMQ_LOG_BASE="+dir, "RABBITMQ_CONF_ENV_FILE="+dir+"/none", "RABBITMQ_ADVANCED_CONFIG_FILE="+dir+"/none.config",
		"RABBITMQ_NODENAME=test@localhost", "RABBITMQ_DIST_PORT="+freePort(t), "ERL_EPMD_PORT="+mapper, "ERL_EPMD_ADDRESS=127.0.0.1",
		"RUNNING_UNDER_SYSTEMD=true", // with which the script becomes the broker, and so gets its signals
		"ERL_FLAGS=+S 1:1 +sbwt none -kernel inet_dist_use_interface {127,0,0,1}",
		"RABBITMQ_ENABLED_PLUGINS_FILE="+rig.Write(t, "plugins", "[rabbitmq_management,rabbitmq_stomp]."),
		"RABBITMQ_CONFIG_FILE="+rig.Write(t, "rabbitmq.conf", "listeners.tcp = none\nlog.console = true\ncollect_statistics_interval = 500\n"+
			"management.tcp.ip = 127.0.0.1\nmanagement.tcp.port = "+port+"\nstomp.listeners.tcp.1 = "+stomp+"\n"+settings),
	)}
	rig.Start(t, b.command(t, "rabbitmq-server"))
	rig.Eventually(t, "RabbitMQ", func() error { _, err := rig.Get(b.api + "/aliveness-test/%2F"); return err })
	send(t, "DELETE", b.api+"/queues/%2F/aliveness-test", "")
	return b
}

// fill makes five queues, one of which is a stream, with a message in each.
func (b broker) fill(t *testing.T) {
	t.Helper()
	for name, kind := range map[string]string{"a": "classic", "b/../c?d": "classic", "e": "classic", "log": "stream", "z": "classic"} {
		send(t, "PUT", b.api+"/queues/%2F/"+url.PathEscape(name), fmt.Sprintf(`{"durable":true,"arguments":{"x-queue-type":%q}}`, kind))
		send(t, "POST", b.api+"/exchanges/%2F/amq.default/publish", fmt.Sprintf(`{"routing_key":%q,"properties":{},"payload":"","payload_encoding":"string"}`, name))
	}
}

// example is the released one, which has pages of two, and takes one message for a backlog.
func (b broker) example(t *testing.T) string {
	return rig.Replace(t, rig.Read(t, "examples/testdata/released/rabbitmq.yml"), "http://127.0.0.1:15672", b.url, "page_size=500", "page=1&page_size=2",
		"username: monitoring", "username: guest", "/etc/sidecar/rabbitmq-password", rig.Write(t, "password", "guest"),
		"interval: 5s", "timeout: 30s\n  interval: 200ms", "high: 10000, low: 1000", "high: 1, low: 0", "for: 1m", "for: 1ms")
}

func awaitFiring(t *testing.T, sidecar *rig.Server, monitor string, queues ...string) (metrics string) {
	for _, queue := range queues {
		metrics = sidecar.AwaitMetric(t, `sidecar_monitor_firing\{monitor="`+monitor+`",queue="`+queue+`".* 1`)
	}
	return metrics
}

var queues = []string{"a", `b/\.\./c\?d`, "e", "z"}

func TestRabbitMQ(t *testing.T) {
	t.Parallel()
	b := startRabbitMQ(t, "")
	t.Run("the module", b.testModule)
	t.Run("pages and items", b.testPages)
}

func (b broker) service() live.Service {
	return live.Service{Module: "rabbitmq", URL: b.url, Settings: "http_client_config: {basic_auth: {username: monitoring, password: secret}}"}
}

func (b broker) testModule(t *testing.T) {
	// The least rights that the module asks for.
	send(t, "PUT", b.api+"/users/monitoring", `{"password":"secret","tags":"monitoring"}`)
	send(t, "PUT", b.api+"/permissions/%2F/monitoring", `{"configure":"","write":"","read":""}`)
	rig.Eventually(t, "the node's first statistics", func() error {
		nodes, err := rig.Get(b.api + "/nodes")
		if err == nil && !strings.Contains(nodes, `"mem_used"`) {
			return fmt.Errorf("there are none in %s", nodes)
		}
		return err
	})
	w := live.Watch(t, b.service())

	const connect = "CONNECT\nlogin:guest\npasscode:guest\n\n\x00"
	const subscribe, order = connect + "SUBSCRIBE\nid:1\ndestination:/queue/orders\n\n\x00", "SEND\ndestination:/queue/orders\n\nhi\x00"
	consumer, producer := dial(t, b.stomp, subscribe), dial(t, b.stomp, connect)
	w.Shows(`rabbitmq_queue_consumers{queue="orders"} 1`)
	send(t, "PUT", b.api+"/queues/%2F/retry", `{"durable":true,"arguments":{"x-message-ttl":600000}}`)
	fmt.Fprint(producer, strings.Repeat(order, 100), "SEND\ndestination:/amq/queue/retry\n\nlater\x00")
	w.Shows(`rabbitmq_queue_messages_published_total{queue="orders"} 100`, `rabbitmq_queue_messages_ready{queue="retry"} 1`)
	w.StaysQuiet()

	consumer.Close()
	w.Shows(`rabbitmq_queue_consumers{queue="orders"} 0`)
	fmt.Fprint(producer, order)
	w.Fires(`monitor="no_consumer",queue="orders"`)
	w.Probe()
	rig.Run(t, b.command(t, "rabbitmqctl", "set_vm_memory_high_watermark", "0"))
	w.Fires(`monitor="memory",severity="critical"`)
	rig.Run(t, b.command(t, "rabbitmqctl", "set_vm_memory_high_watermark", "0.4"))
	dial(t, b.stomp, subscribe)
	w.Clears()
	send(t, "DELETE", b.api+"/queues/%2F/orders", "")
	send(t, "DELETE", b.api+"/queues/%2F/retry", "")
}

func (b broker) testPages(t *testing.T) {
	b.fill(t)
	config := b.example(t)
	sidecar := rig.StartSidecar(t, config)
	sidecar.AwaitMetric(t, `rabbitmq_queue_messages_ready\{queue="log".* 1`)
	sidecar.AwaitMetric(t, `sidecar_monitor_value\{monitor="memory".*`)
	awaitFiring(t, sidecar, "backlog", queues...)
	lacks(t, awaitFiring(t, sidecar, "no_consumer", queues...), `^sidecar_monitor.*queue="log".*`)

	file, saved := rig.Write(t, "sidecar.yml", config), filepath.Join(t.TempDir(), "saved.json")
	rig.CheckMetrics(t, rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", file)))
	out := rig.Run(t, exec.Command(rig.Binary(t), "probe", "--target=rabbitmq-queues", "--verbose", "--save="+saved, file))
	has(t, out, `page 3: GET .* 200 OK`)
	lacks(t, out, `page 4|hint`)
	has(t, rig.Run(t, exec.Command(rig.Binary(t), "replay", "--target=rabbitmq-queues", "--config.file="+file, saved)), `"queue":"z"`)
	has(t, rig.Run(t, exec.Command(rig.Binary(t), "suggest", "--polls=1", b.api+"/queues?page=1&page_size=2")),
		`looks paged.*pages: \{items: items, by: page, param: page, total: page_count\}`)

	out = rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", rig.Write(t, "each.yml", `
targets:
  - name: each
    url: `+b.api+`/queues?page=1&page_size=2&columns=name,vhost
    timeout: 30s
    pages: {items: items, by: page, param: page, total: page_count}
    each: {path: items.*, url: '/api/queues/${each.item.vhost}/${each.item.name}/bindings'}
    metrics: [{name: bindings, path: $.*.reply.length, labels_from: {queue: reply.0.destination}}]`)))
	if has(t, out, `^bindings\{queue="b/\.\./c\?d".* 1$`); strings.Count(out, "\nbindings{") != 5 {
		t.Errorf("want five queues in:\n%s", out)
	}
}

func TestRabbitMQWithStatisticsOff(t *testing.T) {
	t.Parallel()
	b := startRabbitMQ(t, "management_agent.disable_metrics_collector = true")
	b.fill(t)
	sidecar := rig.StartSidecar(t, b.example(t))
	awaitFiring(t, sidecar, "backlog", queues...)
	sidecar.AwaitMetric(t, `sidecar_monitor_healthy\{monitor="no_consumer".* 0`)
	sidecar.AwaitMetric(t, `sidecar_monitor_firing\{monitor="alarm".* 0`)
	rig.Run(t, b.command(t, "rabbitmqctl", "set_vm_memory_high_watermark", "0"))
	sidecar.AwaitMetric(t, `sidecar_monitor_firing\{monitor="alarm".* 1`)
}
