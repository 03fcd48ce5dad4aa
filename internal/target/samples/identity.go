package samples

import "github.com/sidecar/sidecar/internal/output/exposition"

// identities finds duplicates among one family's or monitor's series, and gives
// each series the string that it had at the previous poll.
//
// Documents mostly list the same things in the same order. While that holds, one
// comparison does both jobs, since the previous poll had no duplicates.
type identities struct {
	previous []exposition.Labels
	matched  int
	diverged bool
	known    map[exposition.Labels]identity // filled once the order has diverged
	peak     int
	newest   exposition.Labels // which the next family's series often equals
}

type identity struct {
	labels exposition.Labels
	taken  bool
}

func (s *identities) start(previous []exposition.Labels) {
	s.peak = max(s.peak, len(s.known))
	clear(s.known)
	s.previous, s.matched, s.diverged = previous, 0, false
}

// take returns labels as a string, and false if it was taken before.
func take[Text exposition.Labels | []byte](s *identities, labels Text) (exposition.Labels, bool) {
	if !s.diverged {
		if s.matched < len(s.previous) && string(s.previous[s.matched]) == string(labels) {
			s.matched++
			return s.previous[s.matched-1], true
		}
		s.diverge()
	}
	id, ok := s.known[exposition.Labels(labels)]
	if id.taken {
		return id.labels, false
	}
	if !ok {
		if string(s.newest) != string(labels) {
			s.newest = exposition.Labels(labels)
		}
		id.labels = s.newest
	}
	s.known[id.labels] = identity{id.labels, true}
	return id.labels, true
}

func (s *identities) diverge() {
	if s.diverged = true; s.known == nil {
		s.known = map[exposition.Labels]identity{}
	}
	for i, l := range s.previous {
		s.known[l] = identity{l, i < s.matched}
	}
}
