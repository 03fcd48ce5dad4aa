package http1

import (
	"maps"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"
)

const canWatch = true

// quiet reports whether an idle socket is still open, and has sent nothing that could pass for the next reply.
func quiet(fd uintptr) bool {
	var b [1]byte
	_, err := syscall.Read(int(fd), b[:]) // Go's sockets never block, and one that gives anything is closed
	return err == syscall.EAGAIN
}

// watcher closes an idle connection as soon as its server closes it, since a server may wait for that
// before it takes its next client. One epoll instance serves them all, and exists only while it has any.
// It does not listen for data, so an exchange neither wakes it nor has to pause it.
var watcher struct {
	sync.RWMutex
	epoll *os.File
	fd    int
	conns map[int32]*conn // by their fd
	sweep *time.Timer
}

// watch begins the watch on c, unless it has begun, and reports whether it could.
func (c *conn) watch() (ok bool) {
	if c.watched {
		return true
	}
	watcher.Lock()
	defer watcher.Unlock()
	if watcher.epoll == nil {
		fd, err := syscall.EpollCreate1(syscall.EPOLL_CLOEXEC)
		if err != nil {
			return false
		}
		_ = syscall.SetNonblock(fd, true) // so that Go's own poller waits for it, and no thread does
		watcher.epoll, watcher.fd, watcher.conns = os.NewFile(uintptr(fd), "epoll"), fd, map[int32]*conn{}
		watcher.sweep = time.AfterFunc(IdleTimeout, closeUnused)
		go closeHungUp(watcher.epoll)
	}
	_ = c.raw.Control(func(fd uintptr) { // does nothing to a closed socket, whose number may be another's by now
		event := syscall.EpollEvent{Events: syscall.EPOLLRDHUP | syscall.EPOLLONESHOT, Fd: c.fd}
		ok = syscall.EpollCtl(watcher.fd, syscall.EPOLL_CTL_ADD, int(fd), &event) == nil
	})
	c.watched, watcher.conns[c.fd] = true, c
	return ok
}

func (c *conn) stopWatching() {
	if !c.watched {
		return
	}
	watcher.Lock()
	defer watcher.Unlock()
	if watcher.conns[c.fd] != c {
		return
	}
	if delete(watcher.conns, c.fd); len(watcher.conns) == 0 {
		watcher.sweep.Stop()
		go watcher.epoll.Close() // which waits for closeHungUp, and that may be the caller
		watcher.epoll, watcher.fd, watcher.conns = nil, -1, nil
	}
}

// closeUnused closes the connections that have not been used since it last ran.
func closeUnused() {
	watcher.RLock()
	conns := slices.Collect(maps.Values(watcher.conns))
	if len(conns) > 0 {
		watcher.sweep.Reset(IdleTimeout)
	}
	watcher.RUnlock()
	for _, c := range conns {
		if c.swept.Swap(true) {
			c.owner.idle.drop(c)
		}
	}
}

func closeHungUp(epoll *os.File) {
	raw, _ := epoll.SyscallConn() // fails only for a nil file
	_ = raw.Read(func(fd uintptr) (done bool) {
		var events [16]syscall.EpollEvent
		for {
			n, err := syscall.EpollWait(int(fd), events[:], 0)
			if n <= 0 && err != syscall.EINTR {
				return false
			}
			for _, e := range events[:max(n, 0)] {
				watcher.RLock()
				c := watcher.conns[e.Fd]
				watcher.RUnlock()
				if c != nil {
					c.owner.idle.drop(c)
				}
			}
		}
	})
}
