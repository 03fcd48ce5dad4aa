//go:build unix

package source

import (
	"syscall"
	"testing"

	"github.com/sidecar/sidecar/internal/request/fetch"
)

func TestAPipeIsRefusedAndNotWaitedFor(t *testing.T) {
	pipe := t.TempDir() + "/pipe"
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	open(t, "file://"+pipe).fails(fetch.Read, "is a pipe")
	open(t, unreachable(t), "body: ${file:"+pipe+"}").fails(fetch.Connect, "is a pipe")
}
