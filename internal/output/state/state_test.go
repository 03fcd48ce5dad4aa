package state

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/monitors"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A fixture runs a File, in a synctest bubble, over a state that is one number.
type fixture struct {
	*File
	t        *testing.T
	restored []alarm.Saved
	raised   atomic.Uint64
	padding  atomic.Int32
	writes   atomic.Int32
	log      bytes.Buffer // to be read after stop
	stop     func()
}

func keep(t *testing.T, path string) *fixture {
	k := &fixture{t: t}
	file, contents := Open(path, slog.New(slog.NewTextHandler(&k.log, nil)))
	k.File, k.restored = file, contents.Monitors
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		k.Run(ctx, func() Contents {
			k.writes.Add(1)
			name := strings.Repeat("x", int(k.padding.Load()))
			return Contents{Monitors: []alarm.Saved{{Target: name, Instances: []alarm.SavedInstance{{Latch: monitors.Latch{Raised: k.raised.Load()}}}}}}
		})
	})
	k.stop = func() { cancel(); running.Wait() }
	t.Cleanup(k.stop)
	return k
}

func (k *fixture) change(to uint64, thenWait time.Duration) {
	k.raised.Store(to)
	k.Changed()
	time.Sleep(thenWait)
	synctest.Wait()
}

func (k *fixture) holds(want uint64) {
	k.t.Helper()
	saved, err := decode([]byte(read(k.t, k.path)))
	if err != nil || saved.Monitors[0].Instances[0].Latch.Raised != want || !k.OK() {
		k.t.Fatalf("the file holds %v, %v, and OK is %t; want %d", saved, err, k.OK(), want)
	}
}

func (k *fixture) loggedOnce(texts ...string) {
	k.t.Helper()
	k.stop()
	for _, text := range texts {
		if strings.Count(k.log.String(), text) != 1 {
			k.t.Errorf("want %q once in:\n%s", text, &k.log)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return string(data)
}

func place(t *testing.T, path, text string) string {
	check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestWritesWithinASecondOfAChangeAndNotOtherwise(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		k := keep(t, t.TempDir()+"/state")
		time.Sleep(time.Hour)
		if entries, _ := os.ReadDir(filepath.Dir(k.path)); len(entries) > 0 || !k.OK() {
			t.Fatal("before any change:", entries, k.OK())
		}
		for n := range uint64(100) {
			k.change(n, 10*time.Millisecond)
		}
		time.Sleep(time.Second)
		k.holds(99)
		writes := k.writes.Load()
		time.Sleep(time.Hour)
		if k.stop(); writes > 7 || k.writes.Load() != writes {
			t.Errorf("%d writes for a second of changes, and %d in the end", writes, k.writes.Load())
		}
		if info, _ := os.Stat(k.path); info.Mode().Perm() != 0o600 {
			t.Error(info.Mode())
		}
	})
}

func TestTheLastChangeIsWrittenAtTheStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		k := keep(t, t.TempDir()+"/state")
		k.change(1, 0)
		k.change(2, 0)
		k.stop()
		k.holds(2)
	})
}

func TestACorruptFileIsSetAside(t *testing.T) {
	good := read(t, "testdata/v1.json")
	for _, text := range []string{
		"", "\x00\x00\x00", "null", "{}", good[:len(good)/2], `{"version":1,"monitors":7}`,
		strings.Replace(good, `"level":"high"`, `"level":"higher"`, 1),
		strings.Replace(good, `"number":"250"`, `"number":"many"`, 1),
		strings.Replace(good, `"host":`, `"ho st":`, 1),
	} {
		synctest.Test(t, func(t *testing.T) {
			k := keep(t, place(t, t.TempDir()+"/state", text))
			k.change(1, time.Second)
			k.holds(1)
			k.loggedOnce("level=WARN")
			if k.restored != nil || read(t, k.path+".corrupt") != text {
				t.Errorf("%.40q was not set aside", text)
			}
		})
	}
}

func TestANewerFileIsNeverOverwritten(t *testing.T) {
	const newer = `{"version":4,"monitors":"anything"}`
	for _, fromTheStart := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			path := t.TempDir() + "/state"
			if fromTheStart {
				place(t, path, newer)
			}
			k := keep(t, path)
			if k.change(1, time.Second); !fromTheStart { // the next release has started on the same volume
				place(t, path, newer)
			}
			k.change(2, time.Minute)
			if read(t, path) != newer || k.OK() {
				t.Fatalf("the file holds %s, and OK is %t", read(t, path), k.OK())
			}
			check(t, os.Remove(path))
			time.Sleep(retryGap)
			synctest.Wait()
			k.holds(2)
			k.loggedOnce("format version 4", "being written again")
		})
	}
}

func TestADirectoryThatCannotBeWrittenShowsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir() + "/volume"
		k := keep(t, dir+"/state")
		if k.OK() {
			t.Error("OK without a directory")
		}
		k.change(1, time.Minute)
		check(t, os.Mkdir(dir, 0o700))
		time.Sleep(retryGap)
		synctest.Wait()
		k.holds(1)
		k.loggedOnce("Cannot use the state file", "being written again")
	})
}

func TestWhatIsNotARegularFileIsLeftAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	socket, err := net.Listen("unix", "socket")
	check(t, err)
	defer socket.Close()
	check(t, os.Mkdir("directory", 0o700))
	for _, path := range []string{"socket", "directory"} {
		synctest.Test(t, func(t *testing.T) {
			k := keep(t, path)
			k.change(1, time.Minute)
			k.loggedOnce("not a regular file")
			if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() || k.OK() {
				t.Error(path, err, k.OK())
			}
		})
	}
}

func TestASymlinkIsFollowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		target, link := place(t, t.TempDir()+"/state", `{"version":1}`), t.TempDir()+"/link"
		check(t, os.Symlink(target, link))
		keep(t, link).change(7, time.Second)
		if !strings.Contains(read(t, target), `"raised":"7"`) {
			t.Error("the link's target was not written")
		}
	})
}

func TestOnlyItsOwnDraftsAreRemoved(t *testing.T) {
	dir := t.TempDir()
	draft, other := place(t, dir+"/state.tmp123", "{"), place(t, dir+"/state.tmpl", "mine")
	Open(dir+"/state", slog.New(slog.DiscardHandler))
	if _, err := os.Stat(draft); !errors.Is(err, fs.ErrNotExist) || read(t, other) != "mine" {
		t.Error("the draft:", err)
	}
}

func TestTwoProcessesNeverMixTheirWrites(t *testing.T) {
	path := t.TempDir() + "/state"
	var running sync.WaitGroup
	for _, letter := range []string{"a", "bb"} {
		running.Go(func() {
			for range 30 {
				_, err := replace(path, func(w io.Writer) error {
					_, err := io.WriteString(w, strings.Repeat(letter, 10_000))
					return err
				})
				data, _ := os.ReadFile(path)
				if text := string(data); err != nil || text != strings.Repeat("a", 10_000) && text != strings.Repeat("bb", 10_000) {
					t.Errorf("%d bytes, %v", len(data), err)
				}
			}
		})
	}
	running.Wait()
}

func TestADeletedFileIsWrittenAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		k := keep(t, filepath.Join(t.TempDir(), "state"))
		k.change(7, time.Second)
		check(t, os.Remove(k.path))
		time.Sleep(retryGap)
		synctest.Wait()
		k.holds(7)
		check(t, os.Remove(k.path))
		k.loggedOnce("has been deleted")
		k.holds(7)
	})
}
