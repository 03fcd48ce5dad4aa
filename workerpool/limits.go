package workerpool

import "fmt"

// Unbounded is the value of [Limits].Queue that lets any number of jobs wait.
const Unbounded = -1

// Limits size a pool. Min and Max win over MinFree and MaxFree, so Min = Max
// is a fixed pool whatever those say.
type Limits struct {
	// Min is the fewest workers, busy or idle. It may be 0.
	Min int
	// Max is the most workers, and so the most jobs that run at once.
	Max int
	// MinFree is the fewest idle workers: with fewer, the pool grows.
	MinFree int
	// MaxFree is the most idle workers: any more exit at once. Load that swings
	// by no more than MaxFree - MinFree jobs settles on one set of workers.
	MaxFree int
	// Increment is how many workers a growing pool adds. The step is cut short
	// where it would pass Max, or add workers that MaxFree would soon remove.
	Increment int
	// Queue is the most jobs that wait for a worker, or [Unbounded]. With 0, a
	// job is accepted only if a worker can take it at once.
	Queue int
}

// DefaultLimits returns 1 to 1024 workers, 1 to 8 of them idle, added 4 at a
// time, and a queue of 16384.
func DefaultLimits() Limits {
	return Limits{Min: 1, Max: 1024, MinFree: 1, MaxFree: 8, Increment: 4, Queue: 16384}
}

// Validate reports the first limit that is out of range or contradicts another.
// The message starts with that limit's name as a configuration file would spell
// it: min, max, min_free, max_free, increment or queue.
func (l Limits) Validate() error {
	if err := l.validateRanges(); err != nil {
		return err
	}
	switch {
	case l.Min > l.Max:
		return fmt.Errorf("min (%d) is above max (%d); lower min or raise max", l.Min, l.Max)
	case l.fixed():
		return nil
	case l.MinFree > l.Max:
		return fmt.Errorf("min_free (%d) is above max (%d); lower min_free or raise max", l.MinFree, l.Max)
	case l.MinFree > l.MaxFree:
		return fmt.Errorf("min_free (%d) is above max_free (%d); lower min_free or raise max_free", l.MinFree, l.MaxFree)
	}
	return nil
}

func (l Limits) validateRanges() error {
	switch {
	case l.Min < 0:
		return fmt.Errorf("min (%d) is negative; use 0 or more", l.Min)
	case l.Max < 1:
		return fmt.Errorf("max (%d) allows no worker; use 1 or more", l.Max)
	case l.MinFree < 0:
		return fmt.Errorf("min_free (%d) is negative; use 0 or more", l.MinFree)
	case l.MaxFree < 0:
		return fmt.Errorf("max_free (%d) is negative; use 0 or more", l.MaxFree)
	case l.Increment < 1:
		return fmt.Errorf("increment (%d) adds no worker; use 1 or more", l.Increment)
	case l.Queue < Unbounded:
		return fmt.Errorf("queue (%d) is below -1; use 0 or more, or -1 for no bound", l.Queue)
	}
	return nil
}

func (l Limits) fixed() bool { return l.Min == l.Max }

// Limit names one field of [Limits].
type Limit int

// The limits that [Limits.With] and [Pool.Set] can change.
const (
	Min Limit = iota
	Max
	MinFree
	MaxFree
	Increment
	Queue
)

// With returns l with one limit set to n and the others moved just enough to be
// valid: raising Min above Max raises Max to match, for example. If a limit is
// out of range whatever the others are, it returns l unchanged and an error.
func (l Limits) With(which Limit, n int) (Limits, error) {
	next := l
	switch which {
	case Min:
		next.Min, next.Max = n, max(l.Max, n)
	case Max:
		next.Max = n
	case MinFree:
		next.MinFree = n
		if !l.fixed() {
			next.Max, next.MaxFree = max(l.Max, n), max(l.MaxFree, n)
		}
	case MaxFree:
		next.MaxFree = n
	case Increment:
		next.Increment = n
	case Queue:
		next.Queue = n
	default:
		return l, fmt.Errorf("limit %d is unknown; use Min, Max, MinFree, MaxFree, Increment or Queue", which)
	}
	if err := next.validateRanges(); err != nil {
		return l, err
	}
	// Ceilings were raised above for a floor that was set; other floors give way.
	next.Min = min(next.Min, next.Max)
	if !next.fixed() {
		next.MinFree = min(next.MinFree, next.Max, next.MaxFree)
	}
	return next, nil
}
