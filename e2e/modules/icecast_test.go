package modules

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func startIcecast(t *testing.T) *rig.Server {
	t.Helper()
	port, owner := freePort(t), ""
	if os.Geteuid() == 0 { // as which it refuses to run
		owner = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>"
	}
	config := rig.Write(t, "icecast.xml", fmt.Sprintf(`<icecast>
		<hostname>localhost</hostname>
		<limits><source-timeout>600</source-timeout></limits>
		<authentication><source-password>secret</source-password></authentication>
		<listen-socket><bind-address>127.0.0.1</bind-address><port>%s</port></listen-socket>
		<paths><webroot>/usr/share/icecast2/web</webroot><adminroot>/usr/share/icecast2/admin</adminroot></paths>
		<logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
		<security><chroot>0</chroot>%s</security>
		<mount><mount-name>/live</mount-name><fallback-mount>/jazz</fallback-mount></mount>
		</icecast>`, port, owner))
	icecast := rig.Serve(t, exec.Command(rig.Tool(t, "icecast2"), "-c", config), "127.0.0.1:"+port, "/status-json.xsl")
	rig.AwaitLine(t, `.*"server_id".*`, func() (string, error) { return rig.Get(icecast.URL + "/status-json.xsl") }) // its first replies are not JSON
	return icecast
}

// The reply's source is in turn absent, an object and an array.
func TestIcecast(t *testing.T) {
	t.Parallel()
	icecast := startIcecast(t)
	stream := func(mount string) net.Conn {
		return dial(t, icecast.Addr, "PUT "+mount+" HTTP/1.1\r\nAuthorization: Basic c291cmNlOnNlY3JldA==\r\nContent-Type: audio/mpeg\r\n\r\n"+strings.Repeat("x", 20000))
	}
	w := live.Watch(t, live.Service{Module: "icecast", URL: icecast.URL + "/status-json.xsl"})
	news := stream("/news")
	w.Shows(`icecast_sources{} 1`)
	w.Probe()
	jazz := stream("/jazz")
	w.Shows(`icecast_sources{} 2`)
	dial(t, icecast.Addr, "GET /jazz HTTP/1.0\r\n\r\n")
	w.Shows(`icecast_listeners{listenurl="http://localhost:\d+/jazz",server_type="audio/mpeg"} 1`)
	w.AwaitPolls(50) // so that two sources are the usual number
	w.StaysQuiet()
	w.Probe()

	news.Close()
	w.Fires(`monitor="source_dropped"`)
	jazz.Close()
	w.Fires(`monitor="off_air"`)
	stream("/news")
	stream("/jazz")
	w.Clears()
}
