package jvm

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/jolokia"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

const tomcatHome = "/usr/share/tomcat10"

// tomcatBase makes a server with three threads and one application.
func tomcatBase(t *testing.T, port string) string {
	t.Helper()
	base := t.TempDir()
	if _, err := os.Stat(tomcatHome); err != nil {
		t.Fatalf("%v; install Debian's tomcat10-common", err)
	}
	for name, text := range map[string]string{
		"conf/server.xml": `<Server port="-1"><Service name="Catalina">
			<Connector address="127.0.0.1" port="` + port + `" maxThreads="3" minSpareThreads="1" connectionTimeout="600000"/>
			<Engine name="Catalina" defaultHost="localhost"><Host name="localhost" appBase="webapps"/></Engine>
			</Service></Server>`,
		"conf/web.xml": `<web-app>
			<servlet><servlet-name>default</servlet-name><servlet-class>org.apache.catalina.servlets.DefaultServlet</servlet-class></servlet>
			<servlet-mapping><servlet-name>default</servlet-name><url-pattern>/</url-pattern></servlet-mapping>
			</web-app>`,
		"conf/catalina.properties": "common.loader=${catalina.home}/lib/*.jar",
		"webapps/shop/index.html":  "open",
	} {
		file := filepath.Join(base, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return base
}

func testTomcat(t *testing.T, a jolokia.Agent) {
	addr := rig.FreeAddr(t)
	_, port, _ := net.SplitHostPort(addr)
	base := tomcatBase(t, port)
	jvm, _ := a.Start(t, "-Dcatalina.home="+tomcatHome, "-Dcatalina.base="+base,
		"-cp", tomcatHome+"/bin/bootstrap.jar:"+tomcatHome+"/bin/tomcat-juli.jar", "org.apache.catalina.startup.Bootstrap")
	rig.Eventually(t, "the application", func() error {
		_, err := rig.Get("http://" + addr + "/shop/index.html")
		return err
	})
	config := example(t, "tomcat.yml", jvm)
	expect(t, probe(t, config, "--strict"),
		`tomcat_threads_max\{connector="http-nio-127.0.0.1-`+port+`",.*\} 3`, `tomcat_sessions\{context="/shop",host="localhost",.*\} 0`,
		`sidecar_monitor_firing\{application="localhost/shop",monitor="application",.*\} 0`)

	// Reading into these beans reaches objects that Jolokia cannot write.
	expect(t, probe(t, config+"      - {name: deployed, mbean: 'Catalina:j2eeType=WebModule,*', aggregate: count, gauge: {low: 0}}\n", "--strict"),
		`sidecar_monitor_value\{monitor="deployed",.*\} 1`)
	draft := rig.Run(t, exec.Command(rig.Binary(t), "suggest", jvm.URL+"/jolokia/"))
	expect(t, probe(t, "defaults: {timeout: 30s}\n"+draft, "--strict"), `jvm_threads_current\{.*`, `catalina_thread_pool_\w+\{.*`)

	sidecar := rig.StartSidecar(t, config)
	sidecar.AwaitMetric(t, `tomcat_requests_total\{.*\} [1-9]\d*`)
	var uploads []net.Conn
	for range 3 { // each holds a thread, which waits for the body
		conn, err := net.Dial("tcp", addr)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		fmt.Fprint(conn, "POST /shop/index.html HTTP/1.1\r\nHost: localhost\r\nContent-Length: 10\r\n\r\n")
		uploads = append(uploads, conn)
	}
	sidecar.AwaitMetric(t, `sidecar_monitor_firing\{.*monitor="threads_busy",.*\} 1`)
	for _, conn := range uploads {
		conn.Close()
	}
	sidecar.AwaitMetric(t, `sidecar_monitor_firing\{.*monitor="threads_busy",.*\} 0`)
}
