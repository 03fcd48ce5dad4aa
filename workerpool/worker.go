package workerpool

// A worker is known by its inbox, which has room for one job and is empty while
// the worker is idle, so a send never blocks. Closing it dismisses the worker.
type worker chan *Job

// work is a worker's goroutine. It starts with j, or with its inbox if j is nil.
func (p *Pool) work(w worker, j *Job) {
	defer func() {
		if j == nil {
			p.exit()
			return
		}
		// runtime.Goexit cannot be stopped, so a new goroutine takes this one's place.
		go p.work(w, p.finish(w, j, errGoexit))
	}()
	for {
		if j == nil {
			if j = <-w; j == nil {
				return
			}
		}
		j = p.finish(w, j, j.call())
	}
}

// finish ends j and returns w's next job. If there is none, it leaves w idle or
// dismisses it. Both happen under one lock, so that whoever sees the job end
// also sees its worker free.
func (p *Pool) finish(w worker, j *Job, err error) *Job {
	j.cancel()
	p.mu.Lock()
	defer p.mu.Unlock()
	j.end(err)
	if next := p.promote(); next != nil {
		return next
	}
	p.idle = append(p.idle, w)
	p.shrink() // a surplus worker is w itself, so no other is woken
	return nil
}

func (p *Pool) exit() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.goroutines--
	p.signalIfStopped()
}

// The methods below need p.mu.

// dispatch gives a job on the running list to the most recently idle worker,
// whose stack is already grown and warm, or else to a new one.
func (p *Pool) dispatch(j *Job) {
	if len(p.idle) == 0 {
		p.spawn(j)
		p.grow(p.limits.Increment - 1)
		return
	}
	p.popIdle() <- j
	if len(p.idle) < p.limits.MinFree {
		p.grow(p.limits.Increment)
	}
}

// grow adds up to step idle workers, or more if Min or MinFree needs them.
func (p *Pool) grow(step int) {
	l, idle := p.limits, len(p.idle)
	total := p.running.len + idle
	// Keep a place under MaxFree for the worker whose job caused this growth.
	// Otherwise the end of that job would undo it.
	step = min(step, l.MaxFree-1-idle)
	step = max(step, l.MinFree-idle, l.Min-total)
	for range min(step, l.Max-total) {
		p.idle = append(p.idle, p.spawn(nil))
	}
}

// shrink dismisses the idle workers that the limits have no room for.
func (p *Pool) shrink() {
	for len(p.idle) > 0 && p.oversized() {
		close(p.popIdle())
	}
}

func (p *Pool) oversized() bool {
	l, idle := p.limits, len(p.idle)
	total := p.running.len + idle
	return p.closed || total > l.Max || (idle > l.MaxFree && total > l.Min)
}

func (p *Pool) spawn(first *Job) worker {
	w := make(worker, 1)
	p.goroutines++
	go p.work(w, first)
	return w
}

func (p *Pool) popIdle() worker {
	last := len(p.idle) - 1
	w := p.idle[last]
	p.idle[last] = nil
	p.idle = p.idle[:last]
	return w
}
