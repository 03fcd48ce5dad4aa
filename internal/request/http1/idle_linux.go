package http1

import (
	"os"
	"sync"
	"syscall"
)

const canWatch = true

// quiet reports whether an idle socket is still open, and has sent nothing that could pass for the next reply.
func quiet(fd uintptr) bool {
	var b [1]byte
	_, err := syscall.Read(int(fd), b[:]) // Go's sockets never block, and one that gives anything is closed
	return err == syscall.EAGAIN
}

// watcher closes an idle connection as soon as its server closes it or speaks on it, since a server may wait
// for that before it takes its next client. One epoll instance serves them all, and exists only while it has any.
var watcher struct {
	sync.RWMutex
	epoll *os.File
	fd    int
	conns map[int32]*conn // by their fd
}

// watch begins or resumes the watch on c, and reports whether it could.
func (c *conn) watch() bool {
	const events = syscall.EPOLLIN | syscall.EPOLLRDHUP
	if c.watched {
		watcher.RLock()
		defer watcher.RUnlock()
		return c.control(syscall.EPOLL_CTL_MOD, events)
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
		go closeDisturbed(watcher.epoll)
	}
	ok := c.control(syscall.EPOLL_CTL_ADD, events)
	c.watched, watcher.conns[c.fd] = true, c
	return ok
}

// pauseWatch keeps a reply from waking the watcher.
func (c *conn) pauseWatch() {
	watcher.RLock()
	defer watcher.RUnlock()
	c.control(syscall.EPOLL_CTL_MOD, 0)
}

// control does nothing to a closed socket, whose number may be another's by now.
func (c *conn) control(op int, events uint32) (ok bool) {
	_ = c.raw.Control(func(fd uintptr) {
		ok = syscall.EpollCtl(watcher.fd, op, int(fd), &syscall.EpollEvent{Events: events | syscall.EPOLLONESHOT, Fd: c.fd}) == nil
	})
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
		go watcher.epoll.Close() // which waits for closeDisturbed, and that may be the caller
		watcher.epoll, watcher.fd, watcher.conns = nil, -1, nil
	}
}

func closeDisturbed(epoll *os.File) {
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
