package modules

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/jolokia"
	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestThroughJolokia(t *testing.T) {
	t.Parallel()
	agent := jolokia.Build(t)
	for name, test := range map[string]func(*testing.T, jolokia.Agent){"jvm-alarms": testJVMAlarms, "activemq": testActiveMQ} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, agent)
		})
	}
}

func testJVMAlarms(t *testing.T, agent jolokia.Agent) {
	jvm, percent := agent.StartApp(t, "G1GC")
	w := live.Watch(t, live.Service{Module: "jvm-alarms", URL: jvm.URL + "/jolokia/", Patient: []string{"gc_time"}})
	fmt.Fprintln(percent, 40)
	w.Shows(`sidecar_monitor_value{monitor="old_gen"} 0\.[45]\d*`)
	w.StaysQuiet()

	fmt.Fprintln(percent, 82) // the JVM's own objects take the heap past 0.85
	w.Fires(`monitor="old_gen",pool="G1 Old Gen"`)
	fmt.Fprintln(percent, 0)
	w.Clears()
}

func testActiveMQ(t *testing.T, agent jolokia.Agent) {
	const home = "/usr/share/activemq"
	base, stomp := t.TempDir(), rig.FreeAddr(t)
	// Debian's file, with JMX on and a protocol that needs no library.
	writeFiles(t, base, map[string]string{"conf/activemq.xml": rig.Replace(t, readFile(t, "/etc/activemq/instances-available/main/activemq.xml"),
		`useJmx="false"`, `useJmx="true"`, "tcp://127.0.0.1:61616", "stomp://"+stomp,
		"<persistenceAdapter>", `<managementContext><managementContext createConnector="false"/></managementContext><persistenceAdapter>`)})
	broker, _ := agent.Start(t, "-Xmx256m", "-Dactivemq.home="+home, "-Dactivemq.base="+base, "-Dactivemq.conf="+base+"/conf",
		"-jar", home+"/bin/activemq.jar", "start", "xbean:activemq.xml")
	const connect = "CONNECT\naccept-version:1.2\nhost:localhost\n\n\x00"
	const subscribe = connect + "SUBSCRIBE\nid:1\ndestination:/queue/orders\n\n\x00"
	producer := dial(t, stomp, connect)
	w := live.Watch(t, live.Service{Module: "activemq", URL: broker.URL + "/jolokia/"})

	consumer := dial(t, stomp, subscribe)
	w.Shows(`activemq_queue_consumer_count{destination="orders"} 1`)
	fmt.Fprint(producer, strings.Repeat("SEND\ndestination:/queue/orders\n\nhi\x00", 100), "SEND\ndestination:/topic/news\n\nhi\x00")
	w.Shows(`activemq_queue_dequeue_count{destination="orders"} 100`, `activemq_topic_enqueue_count{destination="news"} 1`)
	w.StaysQuiet()

	consumer.Close()
	w.Shows(`activemq_queue_consumer_count{destination="orders"} 0`)
	fmt.Fprint(producer, "SEND\ndestination:/queue/orders\n\nhi\x00", "SEND\ndestination:/queue/orders\npersistent:true\n\nhi\x00")
	w.Fires(`destination="orders",monitor="no_consumer"`)

	// A persistent message that is refused goes to the dead letter queue.
	refuser := dial(t, stomp, connect+"SUBSCRIBE\nid:1\ndestination:/queue/bad\nack:client-individual\n\n\x00SEND\ndestination:/queue/bad\npersistent:true\n\nhi\x00")
	fmt.Fprintf(refuser, "NACK\nid:%s\n\n\x00", awaitLine(t, refuser, "ack:"))
	w.Fires(`destination="ActiveMQ.DLQ",monitor="dead_letters"`)
	w.Probe()

	dial(t, stomp, subscribe+"SUBSCRIBE\nid:2\ndestination:/queue/ActiveMQ.DLQ\n\n\x00")
	w.Clears()
}
