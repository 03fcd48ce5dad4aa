package modules

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestPHPFPM(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.file("page.php")
	programs, _ := filepath.Glob("/usr/sbin/php-fpm*")
	rig.Start(t, exec.Command(rig.Tool(t, append(programs, "php-fpm")...), "--allow-to-run-as-root", "--fpm-config", s.file("php-fpm.conf")))
	nginx := s.nginx()
	rig.Eventually(t, "PHP-FPM", func() error { _, err := rig.Get(nginx.URL + "/status"); return err })
	w := live.Watch(t, live.Service{Module: "php-fpm", URL: nginx.URL + "/status?json"})
	live.Service{Module: "php-fpm", URL: nginx.URL + "/status", Settings: "format: text"}.Probe(t)
	load(t, nginx.URL+"/page.php")
	w.Shows(`phpfpm_accepted_connections{pool="www"} \d\d\d+`)
	w.StaysQuiet()

	s.write("hold", "")
	hold(t, nginx.Addr, 20, "GET /page.php?hold HTTP/1.0\r\n\r\n")
	w.Fires(`monitor="max_children"`)
	w.Fires(`monitor="no_idle_process"`)
	w.Fires(`monitor="listen_queue"`)
	s.remove("hold")
	w.Clears()
}

func TestPuma(t *testing.T) {
	t.Parallel()
	for mode, workers := range map[string]string{"single": "0", "cluster": "1"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			const stats = "/stats?token=secret"
			puma := s.serve(stats, "puma", "--config=-", "--workers="+workers, "--threads=4:4", "--bind=tcp://"+s.addrs[1],
				"--control-url=tcp://"+s.addrs[0], "--control-token=secret", s.file("config.ru"))
			load(t, "http://"+s.addrs[1])
			w := live.Watch(t, live.Service{Module: "puma", URL: puma.URL + stats})
			w.Shows(`puma_requests_count{index="0"} 100`)
			w.StaysQuiet()

			s.write("hold", "")
			hold(t, s.addrs[1], 8, "GET /?hold HTTP/1.0\r\n\r\n")
			w.Fires(`monitor="threads"`)
			s.remove("hold")
			w.Clears()
		})
	}
}

func TestUWSGI(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	uwsgi := s.serve("/", "uwsgi-core", "--ini", s.file("uwsgi.ini"))
	w := live.Watch(t, live.Service{Module: "uwsgi", URL: uwsgi.URL})
	load(t, "http://"+s.addrs[1])
	w.Shows(`uwsgi_worker_transmitted_bytes_total{} [1-9].*`)
	w.StaysQuiet()

	release := hold(t, s.addrs[1], 60, halfARequest)
	w.Fires(`monitor="listen_queue",severity="warning"`)
	release()
	w.Clears()
}
