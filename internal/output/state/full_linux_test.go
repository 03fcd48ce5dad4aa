package state

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

// A limit on file size fails a write halfway, as a full disk does. It is high
// enough to spare the files of go test itself.
func TestAFullDiskKeepsTheOldFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		k := keep(t, t.TempDir()+"/state")
		k.change(1, time.Second)
		before := read(t, k.path)

		var usual syscall.Rlimit
		check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
		check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}))
		k.padding.Store(1 << 20)
		k.change(2, 2*retryGap)
		check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))

		if entries, _ := os.ReadDir(filepath.Dir(k.path)); k.OK() || len(entries) != 1 || read(t, k.path) != before {
			t.Errorf("OK is %t, with %v, and the file holds %s", k.OK(), entries, read(t, k.path))
		}
		time.Sleep(retryGap)
		synctest.Wait()
		k.holds(2)
		k.loggedOnce("Cannot use the state file", "being written again")
	})
}
