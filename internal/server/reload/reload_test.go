package reload

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

// promise is how soon a change is in force.
const promise = 10 * time.Second

func settings(name string) string {
	return "targets:\n- name: " + name + "\n  url: http://127.0.0.1:1/\n  max_series: 100\n"
}

// A watched is a file under Watch, in a synctest bubble.
type watched struct {
	*File
	t       *testing.T
	signals chan os.Signal

	// These are read only while the watcher is blocked, and under File.mu.
	log     bytes.Buffer
	applied []string // the target's name, at each good reload
	err     error
}

func watch(t *testing.T, path string) *watched {
	w := &watched{t: t, signals: make(chan os.Signal, 1)}
	var err error
	if w.File, _, err = Open(Input{Paths: []string{path}}, slog.New(slog.NewTextHandler(&w.log, nil))); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { w.Watch(ctx, w.signals, w.apply) })
	t.Cleanup(func() { cancel(); running.Wait() })
	return w
}

func (w *watched) apply(load Loader) error {
	cfg, err := load()
	if w.err = err; err == nil {
		w.applied = append(w.applied, cfg.Targets[0].Name)
	}
	return err
}

// after lets time pass, and checks all that has been applied and the last error.
func (w *watched) after(d time.Duration, applied, problem string) {
	w.t.Helper()
	time.Sleep(d)
	synctest.Wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	if got := strings.Join(w.applied, " "); got != applied || (w.err == nil) != (problem == "") || !strings.Contains(fmt.Sprint(w.err), problem) {
		w.t.Fatalf("applied %q with error %v; want %q with %q", got, w.err, applied, problem)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, text string) string {
	check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestReloadsOnceForEachChangeOrSignal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := watch(t, write(t, t.TempDir()+"/f", settings("a")))
		write(t, w.input.Paths[0], settings("a"))
		w.after(time.Minute, "", "")
		write(t, w.input.Paths[0], settings("b"))
		w.after(promise, "b", "")
		write(t, w.input.Paths[0], settings("c"))
		w.signals <- syscall.SIGHUP
		w.after(0, "b c", "")
		w.after(time.Minute, "b c", "")
		check(t, w.Reload(w.apply))
		w.after(time.Minute, "b c c", "")
	})
}

func TestFollowsAConfigMapsSymlink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		publish := func(name string) {
			write(t, filepath.Join(dir, ".."+name, "f"), settings(name))
			check(t, os.Symlink(".."+name, dir+"/..data_tmp"))
			check(t, os.Rename(dir+"/..data_tmp", dir+"/..data"))
		}
		publish("a")
		check(t, os.Symlink("..data/f", dir+"/f"))
		w := watch(t, dir+"/f")
		publish("b")
		w.after(promise, "b", "")
		publish("c")
		w.after(promise, "b c", "")
	})
}

func TestABadFileIsLoggedOnceAndNotApplied(t *testing.T) {
	for problem, text := range map[string]string{
		"empty":            "",
		"not valid YAML":   "targets: [",
		"url is missing":   "targets:\n- name: a\n",
		"middle of a line": strings.TrimSuffix(settings("a"), "0\n"),
		"no such file":     "removed",
	} {
		synctest.Test(t, func(t *testing.T) {
			w := watch(t, write(t, t.TempDir()+"/f", settings("a")))
			if write(t, w.input.Paths[0], text); text == "removed" {
				check(t, os.Remove(w.input.Paths[0]))
			}
			w.after(promise, "", problem)
			w.after(time.Minute, "", problem)
			write(t, w.input.Paths[0], settings("a"))
			w.after(promise, "a", "")
			if strings.Count(w.log.String(), "Reload failed") != 1 {
				t.Errorf("%s: the log has:\n%s", problem, &w.log)
			}
		})
	}
}

func TestWhatIsNotCutShort(t *testing.T) {
	for _, c := range [][2]string{{"a: 1\nb: 2\n", "a: 1\n"}, {"a: 1\r\nb: 2\r\n", "a: 1"}, {"a: 10", "a: 1"}, {"a: 10\n", "a: 2"}, {"", "a: 1"}} {
		if cutShort([]byte(c[1]), []byte(c[0])) {
			t.Errorf("%q may follow %q", c[1], c[0])
		}
	}
}

func TestWaitsForAFileThatIsStillGrowing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := watch(t, write(t, t.TempDir()+"/f", settings("a")))
		for lines := range 30 {
			write(t, w.input.Paths[0], settings("b")+strings.Repeat("#\n", lines))
			w.after(settleFor*7/10, "", "")
		}
		w.after(promise, "b", "")
	})
}

func TestRetriesWhenACertificateComesLate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		w := watch(t, write(t, dir+"/f", settings("a")))
		write(t, w.input.Paths[0], settings("b")+"  http_client_config: {tls_config: {ca_file: ca.pem}}\n")
		w.after(promise, "", "no such file")
		public, private, _ := ed25519.GenerateKey(nil)
		der, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, public, private)
		check(t, err)
		write(t, dir+"/ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})))
		w.after(promise, "b", "")
	})
}

func TestAPipeIsReadOnce(t *testing.T) {
	r, feed, err := os.Pipe()
	check(t, err)
	defer r.Close()
	_, err = feed.WriteString(settings("a"))
	check(t, err)
	check(t, feed.Close())
	synctest.Test(t, func(t *testing.T) {
		w := watch(t, fmt.Sprint("/dev/fd/", r.Fd()))
		w.after(time.Minute, "", "")
		w.signals <- syscall.SIGHUP
		w.after(0, "", "regular file")
	})
}
