//go:build !linux

package http1

// Without a watch on idle sockets, all requests are for net/http's Transport.
const canWatch = false

func quiet(uintptr) bool    { return false }
func (*conn) watch() bool   { return false }
func (*conn) stopWatching() {}
