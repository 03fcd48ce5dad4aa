//go:build !unix

package http1

// Without a look at an idle socket, stray bytes could pass for a reply.
const canPeek = false

func quiet(uintptr) bool { return false }
