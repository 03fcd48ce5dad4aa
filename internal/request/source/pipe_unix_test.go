//go:build unix

package source

import (
	"syscall"
	"testing"

	"github.com/sidecar/sidecar/internal/message/pollerr"
)

func TestAPipeIsRefusedAndNotWaitedFor(t *testing.T) {
	pipe := t.TempDir() + "/pipe"
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	open(t, "file://"+pipe).fails(pollerr.Read, "is a pipe")
	open(t, unreachable(t), "body: ${file:"+pipe+"}").fails(pollerr.Connect, "is a pipe")
}
