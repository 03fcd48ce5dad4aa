//go:build !unix

package direct

import "syscall"

// Without a look at an idle socket, stray bytes could pass for a reply.
const canPeek = false

func quiet(syscall.RawConn) bool { return false }
