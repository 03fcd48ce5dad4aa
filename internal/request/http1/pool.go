package http1

import (
	"slices"
	"sync"
)

const maxIdlePerHost = 1000

type server struct{ scheme, host string }

// A pool has the idle connections.
type pool struct {
	mu     sync.Mutex
	last   *conn // which spares most pools, with their one connection, the map
	byHost map[server][]*conn
	closed bool
}

func (p *pool) take(host server) (c *conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.last != nil && p.last.server == host {
		c, p.last = p.last, nil
	} else if idle := p.byHost[host]; len(idle) > 0 {
		c = idle[len(idle)-1]
		p.unshelve(host, len(idle)-1)
	}
	return c
}

func (p *pool) put(c *conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed || c.dropped || len(p.byHost[c.server]) >= maxIdlePerHost || !c.watch() {
		c.close()
		return
	}
	p.shelve()
	c.swept.Store(false)
	p.last = c
}

// drop closes c. If c has been taken, put will.
func (p *pool) drop(c *conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c.dropped = true; p.last == c {
		p.last = nil
	} else if i := slices.Index(p.byHost[c.server], c); i >= 0 {
		p.unshelve(c.server, i)
	} else {
		return
	}
	c.close()
}

// shelve moves the last connection to the map.
func (p *pool) shelve() {
	if p.last == nil {
		return
	}
	if p.byHost == nil {
		p.byHost = map[server][]*conn{}
	}
	p.byHost[p.last.server], p.last = append(p.byHost[p.last.server], p.last), nil
}

func (p *pool) unshelve(host server, i int) {
	if p.byHost[host] = slices.Delete(p.byHost[host], i, i+1); len(p.byHost[host]) == 0 {
		delete(p.byHost, host)
	}
}

func (p *pool) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.shelve()
	for _, idle := range p.byHost {
		for _, c := range idle {
			c.close()
		}
	}
	p.closed, p.byHost = true, nil
}
