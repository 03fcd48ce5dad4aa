//go:build unix

package direct

import "syscall"

const canPeek = true

// quiet reports whether an idle socket is still open, and has sent nothing that could pass for the next reply.
func quiet(raw syscall.RawConn) (quiet bool) {
	err := raw.Control(func(fd uintptr) {
		var b [1]byte
		_, err := syscall.Read(int(fd), b[:]) // Go's sockets never block, and one that gives anything is closed
		quiet = err == syscall.EAGAIN
	})
	return quiet && err == nil
}
