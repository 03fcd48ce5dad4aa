package http1

import (
	"slices"
	"sync"
	"time"
)

const maxIdlePerHost = 1000

type server struct{ scheme, host string }

// A pool has the idle connections.
type pool struct {
	mu     sync.Mutex
	last   *conn // which spares most pools, with their one connection, the map
	byHost map[server][]*conn
	sweep  *time.Timer // nil while none is due
	closed bool
}

func (p *pool) take(host server) (c *conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.last != nil && p.last.server == host {
		c, p.last = p.last, nil
	} else if idle := p.byHost[host]; len(idle) > 0 {
		last := len(idle) - 1
		c, idle[last], p.byHost[host] = idle[last], nil, idle[:last]
	}
	return c
}

func (p *pool) put(c *conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed || len(p.byHost[c.server]) >= maxIdlePerHost || !c.watch() {
		c.close()
		return
	}
	p.shelve()
	c.swept, p.last = false, c
	if p.sweep == nil {
		period := c.owner.IdleTimeout
		p.sweep = time.AfterFunc(period, func() { p.closeStale(period) })
	}
}

// drop closes c, unless it has been taken.
func (p *pool) drop(c *conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.last == c {
		p.last = nil
	} else if i := slices.Index(p.byHost[c.server], c); i >= 0 {
		p.byHost[c.server] = slices.Delete(p.byHost[c.server], i, i+1)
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

func (p *pool) closeStale(period time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.shelve()
	for host, idle := range p.byHost {
		p.byHost[host] = slices.DeleteFunc(idle, func(c *conn) bool {
			if c.swept {
				c.close()
				return true
			}
			c.swept = true
			return false
		})
		if len(p.byHost[host]) == 0 {
			delete(p.byHost, host)
		}
	}
	if len(p.byHost) == 0 {
		p.byHost, p.sweep = nil, nil
	} else {
		p.sweep.Reset(period)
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
	if p.closed, p.byHost = true, nil; p.sweep != nil {
		p.sweep.Stop()
	}
}
