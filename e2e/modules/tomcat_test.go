package modules

import (
	"net"
	"os/exec"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// startTomcat has an application on a connector of ten threads, and another connector for the status page.
func startTomcat(t *testing.T) (shop, statusURL string) {
	t.Helper()
	const home = "/usr/share/tomcat10"
	base, shopPort, statusPort := t.TempDir(), freePort(t), freePort(t)
	writeFiles(t, base, map[string]string{
		"conf/server.xml": `<Server port="-1"><Service name="Catalina">
			<Connector address="127.0.0.1" port="` + shopPort + `" maxThreads="10" connectionTimeout="600000"/>
			<Connector address="127.0.0.1" port="` + statusPort + `"/>
			<Engine name="Catalina" defaultHost="localhost">
			<Realm className="org.apache.catalina.realm.MemoryRealm"/>
			<Host name="localhost" appBase="webapps">
			<Context path="/manager" docBase="/usr/share/tomcat10-admin/manager" privileged="true"/>
			</Host></Engine></Service></Server>`,
		"conf/web.xml": `<web-app>
			<servlet><servlet-name>default</servlet-name><servlet-class>org.apache.catalina.servlets.DefaultServlet</servlet-class></servlet>
			<servlet-mapping><servlet-name>default</servlet-name><url-pattern>/</url-pattern></servlet-mapping>
			</web-app>`,
		"conf/tomcat-users.xml":    `<tomcat-users><user username="monitoring" password="secret" roles="manager-status"/></tomcat-users>`,
		"conf/catalina.properties": "common.loader=${catalina.home}/lib/*.jar\ntomcat.util.scan.StandardJarScanFilter.jarsToSkip=*.jar",
		"webapps/shop/index.html":  "open",
	})
	tomcat := rig.Serve(t, exec.Command(rig.Tool(t, "java"), "-Xmx64m", "-XX:TieredStopAtLevel=1", "-XX:+UseG1GC", "-Dcatalina.home="+home, "-Dcatalina.base="+base,
		"-cp", home+"/bin/bootstrap.jar:"+home+"/bin/tomcat-juli.jar", "org.apache.catalina.startup.Bootstrap"), "127.0.0.1:"+shopPort, "/shop/index.html")
	return tomcat.Addr, "http://127.0.0.1:" + statusPort + "/manager/status?XML=true"
}

func TestTomcat(t *testing.T) {
	t.Parallel()
	shop, statusURL := startTomcat(t)
	w := live.Watch(t, live.Service{Module: "tomcat", URL: statusURL, Settings: "http_client_config: {basic_auth: {username: monitoring, password: secret}}"})
	for range 100 {
		send(t, "GET", "http://"+shop+"/shop/index.html", "")
	}
	_, port, _ := net.SplitHostPort(shop)
	connector := `connector="http-nio-127.0.0.1-` + port + `"`
	w.Shows(`tomcat_requests_total{`+connector+`} 10\d`, `tomcat_threads_max{`+connector+`} 10`)
	w.StaysQuiet()
	rig.CheckMetrics(t, w.Probe())

	var uploads []net.Conn
	for range 10 { // each holds a thread, which waits for the body
		uploads = append(uploads, dial(t, shop, "POST /shop/index.html HTTP/1.1\r\nHost: localhost\r\nContent-Length: 10\r\n\r\n"))
	}
	w.Fires(connector + `,monitor="threads_busy",severity="critical"`)
	for _, conn := range uploads {
		conn.Close()
	}
	w.Clears()
}
