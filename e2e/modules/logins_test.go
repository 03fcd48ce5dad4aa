package modules

import (
	"crypto/md5"
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

const noFailure = `^sidecar_poll_failures_total.* [1-9].*`

// probeFails returns what probe says about a configuration that must fail.
func probeFails(t *testing.T, config string) string {
	t.Helper()
	out, err := exec.Command(rig.Binary(t), "probe", rig.Write(t, "sidecar.yml", config)).CombinedOutput()
	if err == nil {
		t.Errorf("probe did not fail:\n%s", out)
	}
	return string(out)
}

func TestDigestWithApache(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	users := s.write("users", fmt.Sprintf("me:status:%x\n", md5.Sum([]byte("me:status:hunter2"))))
	if err := os.Chmod(users, 0o644); err != nil {
		t.Fatal(err)
	}
	config := readFile(t, s.file("apache.conf")) + readFile(t, s.file("apache-digest.conf"))
	apache := s.serve("/server-status", "apache2", "-DFOREGROUND", "-f", s.write("apache.conf", config))
	target := "targets: [{name: t, module: builtin/apache, url: '" + apache.URL + "/private?auto', interval: 200ms, timeout: 30s, %s}]"
	has(t, probeFails(t, fmt.Sprintf(target, "")), "it asks for Digest authentication")
	has(t, probeFails(t, fmt.Sprintf(target, "digest_auth: {username: me, password: wrong}")), "check the username and password in digest_auth")

	sidecar := rig.StartSidecar(t, fmt.Sprintf(target, "digest_auth: {username: me, password: hunter2}"))
	rig.AwaitLine(t, `.*nonce expired.*`, func() (string, error) { return readFile(t, s.dir+"/log"), nil })
	lacks(t, sidecar.AwaitMetric(t, `sidecar_polls_total.* \d\d+`), noFailure)
}

func TestTransmissionsHandshake(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.file("settings.json")
	start := func() *rig.Process {
		daemon := rig.Start(t, exec.Command(rig.Tool(t, "transmission-daemon"), "--foreground", "--config-dir", s.dir))
		dial(t, s.addrs[0], "").Close()
		return daemon
	}
	daemon := start()
	target := "targets: [{name: t, url: 'http://" + s.addrs[0] + "/transmission/rpc', interval: 200ms, timeout: 30s, body: {method: session-stats}, " +
		"metrics: [{name: torrents, path: arguments.torrentCount}], %s}]"
	has(t, probeFails(t, fmt.Sprintf(target, "")), `valid_status_codes: \[409\]`)

	sidecar := rig.StartSidecar(t, fmt.Sprintf(target, "login: {url: /transmission/rpc, valid_status_codes: [409], expired_status_codes: [409]}, "+
		"headers: {X-Transmission-Session-Id: '${login.header.X-Transmission-Session-Id}'}"))
	lacks(t, sidecar.AwaitMetric(t, `torrents\{.*\} 0`), noFailure)
	daemon.Stop() // which ends the session
	sidecar.AwaitMetric(t, `sidecar_target_up.* 0`)
	start()
	lacks(t, sidecar.AwaitMetric(t, `torrents\{.*\} 0`), `^sidecar_poll_failures_total\{reason="status".* [1-9].*`)
}

func TestUWSGIsRawSocketIsNotHTTP(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	rig.Start(t, exec.Command(rig.Tool(t, "uwsgi-core"), "--ini", s.write("raw.ini", rig.Replace(t, readFile(t, s.file("uwsgi.ini")), "stats-http = true", ""))))
	awaitLine(t, dial(t, s.addrs[0], ""), "{")
	has(t, probeFails(t, "targets: [{name: t, module: builtin/uwsgi, url: 'http://"+s.addrs[0]+"', timeout: 30s}]"), "not valid HTTP.*raw socket")
}
