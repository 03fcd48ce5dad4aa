//go:build unix

package http1

import "syscall"

const canPeek = true

// quiet reports whether an idle socket is still open, and has sent nothing that could pass for the next reply.
func quiet(fd uintptr) bool {
	var b [1]byte
	_, err := syscall.Read(int(fd), b[:]) // Go's sockets never block, and one that gives anything is closed
	return err == syscall.EAGAIN
}
