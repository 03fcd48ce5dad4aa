package modules

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

const etcdPassword = `hunter"2\`

// startEtcd has a quota of 1 MiB. A token ends after a second without use.
func startEtcd(t *testing.T) *rig.Server {
	t.Helper()
	addr, peer := rig.FreeAddr(t), "http://"+rig.FreeAddr(t)
	return rig.Serve(t, exec.Command(rig.Tool(t, "etcd"), "--data-dir", t.TempDir()+"/data", "--auth-token-ttl=1", "--bcrypt-cost=4", "--quota-backend-bytes=1048576",
		"--listen-client-urls", "http://"+addr, "--advertise-client-urls", "http://"+addr,
		"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer, "--initial-cluster", "default="+peer), addr, "/health")
}

func TestEtcd(t *testing.T) {
	t.Parallel()
	etcd := startEtcd(t)
	w := live.Watch(t, live.Service{Module: "etcd", URL: etcd.URL, Patient: []string{"slow_disk"}})
	for range 50 {
		send(t, "POST", etcd.URL+"/v3/kv/put", `{"key":"L2E="}`)
	}
	w.Shows(`etcd_mvcc_put_total{} 50`, `etcd_server_is_leader{} 1`)
	w.StaysQuiet()

	rig.Eventually(t, "etcd to refuse a write", func() error {
		reply, err := client.Post(etcd.URL+"/v3/kv/put", "application/json", strings.NewReader(`{"key":"L2E=","value":"`+strings.Repeat("eHh4", 20000)+`"}`))
		if err != nil {
			t.Fatal(err)
		}
		if reply.Body.Close(); reply.StatusCode == http.StatusOK {
			return errors.New("it took one more")
		}
		return nil
	})
	w.Fires(`monitor="database"`)
	w.Fires(`monitor="unhealthy"`)
	w.Probe()

	// What the alarms' actions say.
	send(t, "POST", etcd.URL+"/v3/kv/deleterange", `{"key":"L2E="}`)
	for _, args := range [][]string{{"compact", "--physical", revision(t, etcd)}, {"defrag"}, {"alarm", "disarm"}} {
		rig.Run(t, exec.Command(rig.Tool(t, "etcdctl"), append(args, "--endpoints="+etcd.URL, "--command-timeout=1m", "--dial-timeout=1m")...))
	}
	w.Clears()
}

func revision(t *testing.T, etcd *rig.Server) string {
	t.Helper()
	status := rig.Run(t, exec.Command(rig.Tool(t, "etcdctl"), "endpoint", "status", "--write-out=json", "--endpoints="+etcd.URL))
	return regexp.MustCompile(`"revision":(\d+)`).FindStringSubmatch(status)[1]
}

// protectEtcd adds two keys and a user who may read them, and turns authentication on.
func protectEtcd(t *testing.T, etcd *rig.Server) {
	t.Helper()
	password, _ := json.Marshal(etcdPassword)
	for _, call := range [][2]string{
		{"kv/put", `{"key":"L2E="}`}, {"kv/put", `{"key":"L2I="}`},
		{"auth/user/add", `{"name":"root","password":"unused"}`}, {"auth/role/add", `{"name":"root"}`}, {"auth/user/grant", `{"user":"root","role":"root"}`},
		{"auth/user/add", `{"name":"monitoring","password":` + string(password) + `}`}, {"auth/role/add", `{"name":"reader"}`},
		{"auth/role/grant", `{"name":"reader","perm":{"permType":"READ","key":"Lw==","range_end":"MA=="}}`},
		{"auth/user/grant", `{"user":"monitoring","role":"reader"}`}, {"auth/enable", `{}`},
	} {
		send(t, "POST", etcd.URL+"/v3/"+call[0], call[1])
	}
}

func TestLoginToEtcd(t *testing.T) {
	t.Parallel()
	etcd := startEtcd(t)
	protectEtcd(t, etcd)
	live.Service{Module: "etcd", URL: etcd.URL}.Probe(t) // which needs no login
	example := func(t *testing.T, password string) (config, passwordFile string) {
		passwordFile = rig.Write(t, "password", password+"\n")
		return rig.Replace(t, rig.Read(t, "examples/testdata/released/etcd.yml"), "http://127.0.0.1:2379", etcd.URL, "/etc/sidecar/etcd-password", passwordFile,
			"defaults:", "defaults:\n  timeout: 30s", "interval: 1m", "interval: 3s"), passwordFile
	}
	config, _ := example(t, etcdPassword)
	file := rig.Write(t, "sidecar.yml", config)

	t.Run("probe and suggest", func(t *testing.T) {
		t.Parallel()
		metrics := rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", file))
		rig.CheckMetrics(t, metrics)
		has(t, metrics, `^etcd_keys\{.*\} 2$`, `^etcd_database_bytes\{.*\} [1-9]`, `^sidecar_monitor_firing\{monitor="no_leader".* 0$`)
		current := rig.Replace(t, rig.Read(t, "examples/etcd.yml"), "http://127.0.0.1:2379", etcd.URL, "/etc/sidecar/etcd-password", rig.Write(t, "password", etcdPassword))
		has(t, rig.Run(t, exec.Command(rig.Binary(t), "probe", "--strict", rig.Write(t, "sidecar.yml", current))), `^etcd_keys\{.*\} 2$`)
		has(t, rig.Run(t, exec.Command(rig.Binary(t), "suggest", "--polls=1", "--config.file="+file, "--target=etcd-keys")), `path: count\b`)
	})

	t.Run("an expired token costs no poll", func(t *testing.T) {
		t.Parallel()
		sidecar := rig.StartSidecar(t, config)
		metrics := sidecar.AwaitMetric(t, `sidecar_polls_total\{target="etcd-keys"\} [4-9]`)
		has(t, metrics, `^etcd_keys\{.*\} 2$`)
		lacks(t, metrics, `^sidecar_poll_failures_total.* [1-9].*`)
		etcd.AwaitMetric(t, `grpc_server_handled_total\{grpc_code="Unauthenticated",grpc_method="Range".* [1-9].*`)
	})

	t.Run("a wrong password, and then the right one", func(t *testing.T) {
		t.Parallel()
		config, passwordFile := example(t, "hunter3")
		out, err := exec.Command(rig.Binary(t), "probe", "--verbose", rig.Write(t, "sidecar.yml", config)).CombinedOutput()
		if err == nil {
			t.Error("probe did not fail")
		}
		has(t, string(out), `login: POST .*/authenticate: 400`, `\(connect\).*login: HTTP status 400`, `says: .*invalid user ID or password`)

		sidecar := rig.StartSidecar(t, config)
		sidecar.AwaitMetric(t, `sidecar_poll_failures_total\{reason="connect",target="etcd-keys"\} [1-9].*`)
		page, _ := rig.Get(sidecar.URL + "/")
		if err := os.WriteFile(passwordFile, []byte(etcdPassword), 0o600); err != nil {
			t.Fatal(err)
		}
		sidecar.AwaitMetric(t, `etcd_keys\{.*\} 2`)
		has(t, page, "login: HTTP status 400")
		lacks(t, page+sidecar.Log(), "hunter|invalid user ID")
	})

	t.Run("behind /probe", func(t *testing.T) {
		t.Parallel()
		defaults, _, _ := strings.Cut(config, "targets:")
		module := defaults + "modules: {default: {body: {key: L2E=}, metrics: [{name: found, path: count}]}}"
		for allowed, want := range map[string]string{"/v3/(kv/range|auth/authenticate)": `^found 1$`, "/v3/kv/range": `^sidecar_target_up 0$`} {
			sidecar := rig.StartSidecar(t, module, "--probe.allow="+etcd.URL+allowed)
			metrics, err := rig.Get(sidecar.URL + "/probe?target=" + url.QueryEscape(etcd.URL+"/v3/kv/range"))
			if err != nil {
				t.Fatal(err)
			}
			has(t, metrics, want)
		}
	})
}
