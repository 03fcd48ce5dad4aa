package notify

import (
	"container/list"
	"time"
)

// entry is one alert, from its start to its end, as one receiver knows it.
type entry struct {
	identity identity
	sources  []*source // the keys that fire with these labels; none once it has ended
	latest   *source   // supplies the annotations, also after the end
	startsAt time.Time
	endedAt  time.Time

	accepted  bool      // the receiver has had it as firing
	resolved  bool      // the receiver has had its resolution
	refused   bool      // the receiver called it invalid, and it was counted as dropped
	holdUntil time.Time // set when accepted
	resendAt  time.Time

	// Where the queue keeps it.
	due     time.Time
	serial  uint64
	index   int
	stage   *list.List
	element *list.Element
	staged  time.Time
}

func (e *entry) ended() bool { return len(e.sources) == 0 }

// unsent reports whether the entry waits for its first delivery.
func (e *entry) unsent() bool { return !e.accepted && !e.refused }

// resolvable reports whether the entry now goes out as resolved, not as firing.
func (e *entry) resolvable(now time.Time) bool {
	return e.ended() && e.accepted && !now.Before(e.holdUntil)
}

// changed reports whether sending the entry now would tell the receiver news.
func (e *entry) changed(now time.Time) bool {
	return e.unsent() || e.resolvable(now) && !e.resolved
}

// nextDue returns when to send the entry. A new alert gets the zero time, which
// puts it ahead of any backlog of resends.
func (e *entry) nextDue() time.Time {
	switch {
	case e.unsent():
		return time.Time{}
	case e.ended() && !e.resolved && e.holdUntil.Before(e.resendAt):
		return e.holdUntil
	default:
		return e.resendAt
	}
}

// schedule is a heap of entries: the soonest due first, then the oldest.
type schedule []*entry

func (s schedule) Len() int { return len(s) }

func (s schedule) Less(i, j int) bool {
	if s[i].due.Equal(s[j].due) {
		return s[i].serial < s[j].serial
	}
	return s[i].due.Before(s[j].due)
}

func (s schedule) Swap(i, j int) {
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (s *schedule) Push(x any) {
	e := x.(*entry)
	e.index = len(*s)
	*s = append(*s, e)
}

func (s *schedule) Pop() any {
	last := len(*s) - 1
	e := (*s)[last]
	(*s)[last] = nil
	*s = (*s)[:last]
	return e
}
