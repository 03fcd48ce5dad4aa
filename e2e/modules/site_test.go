package modules

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// A site is a directory and three free addresses, which stand for @DIR@, @ADDR@, @PORT2@ and so on in the files of testdata.
type site struct {
	t     testing.TB
	dir   string
	addrs [3]string
}

func newSite(t testing.TB) *site {
	t.Helper()
	// Not t.TempDir, whose parent the servers' unprivileged workers cannot enter.
	dir, err := os.MkdirTemp("", "site")
	if err == nil {
		err = os.Chmod(dir, 0o755)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return &site{t, dir, [3]string{rig.FreeAddr(t), rig.FreeAddr(t), rig.FreeAddr(t)}}
}

// file copies one from testdata, and returns its path.
func (s *site) file(name string) string {
	s.t.Helper()
	pairs := []string{"@DIR@", s.dir}
	for i, n := range []string{"", "2", "3"} {
		_, port, _ := net.SplitHostPort(s.addrs[i])
		pairs = append(pairs, "@ADDR"+n+"@", s.addrs[i], "@PORT"+n+"@", port)
	}
	return s.write(name, strings.NewReplacer(pairs...).Replace(readFile(s.t, "testdata/"+name)))
}

func (s *site) write(name, text string) string {
	s.t.Helper()
	writeFiles(s.t, s.dir, map[string]string{name: text})
	return filepath.Join(s.dir, name)
}

func (s *site) remove(name string) {
	s.t.Helper()
	if err := os.Remove(filepath.Join(s.dir, name)); err != nil {
		s.t.Fatal(err)
	}
}

// serve starts a program that answers at the first address.
func (s *site) serve(readyPath, program string, args ...string) *rig.Server {
	s.t.Helper()
	return rig.Serve(s.t, exec.Command(rig.Tool(s.t, program, "/usr/sbin/"+program), args...), s.addrs[0], readyPath)
}

func (s *site) nginx() *rig.Server {
	s.t.Helper()
	return s.serve("/", "nginx", "-e", "stderr", "-c", s.file("nginx.conf"))
}

// load is an ordinary one.
func load(t *testing.T, url string) {
	t.Helper()
	for range 100 {
		send(t, "GET", url, "")
	}
}

// hold opens n connections, sends text on each, and returns the function that closes them.
func hold(t *testing.T, addr string, n int, text string) (release func()) {
	t.Helper()
	var conns []net.Conn
	for range n {
		conns = append(conns, dial(t, addr, text))
	}
	return func() {
		for _, conn := range conns {
			conn.Close()
		}
	}
}
