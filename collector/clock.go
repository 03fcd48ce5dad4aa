package collector

import (
	"slices"
	"sync"
	"time"
)

// A clock has one timer for all the targets that are due at the same instant. With a
// timer each, a fleet would start a goroutine for every poll.
type clock struct {
	epoch time.Time // what the targets' schedules count from

	mu      sync.Mutex
	batches map[time.Duration]*batch // by their time since epoch
}

type batch struct {
	timer   *time.Timer
	targets []*scheduledTarget
}

// add calls t.tick at that time.
func (c *clock) add(t *scheduledTarget, at time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := at.Sub(c.epoch)
	b := c.batches[key]
	if b == nil {
		b = &batch{timer: time.AfterFunc(time.Until(at), func() { c.fire(key) })}
		c.batches[key] = b
	}
	b.targets = append(b.targets, t)
}

// remove undoes add, unless that time has come.
func (c *clock) remove(t *scheduledTarget, at time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := at.Sub(c.epoch)
	if b := c.batches[key]; b != nil {
		if b.targets = slices.DeleteFunc(b.targets, func(other *scheduledTarget) bool { return other == t }); len(b.targets) == 0 && b.timer.Stop() {
			delete(c.batches, key)
		}
	}
}

// fire is what ends a batch whose timer was not stopped.
func (c *clock) fire(key time.Duration) {
	c.mu.Lock()
	b := c.batches[key]
	delete(c.batches, key)
	c.mu.Unlock()
	for _, t := range b.targets {
		t.tick()
	}
}
