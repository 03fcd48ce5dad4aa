package notify

import (
	"crypto/sha256"
	"maps"
	"time"
)

// source is a key's firing alert. It shares its texts with the caller's and holds
// no map, since every instance of every monitor may fire at once.
type source struct {
	key                 string
	labels, annotations pairs
	startsAt            time.Time
	external            map[string]string
	identity            identity
	outage              bool // it waits for each receiver's DownAfter
}

// An identity is a hash of the final labels, which are all that Alertmanager tells alerts apart by.
type identity [16]byte

func newSource(key string, a Alert, external map[string]string) *source {
	s := &source{key: key, labels: pairsOf(a.Labels), annotations: pairsOf(a.Annotations), startsAt: a.StartsAt, external: external}
	sum := sha256.Sum256([]byte(encode(s.final())))
	s.identity = identity(sum[:])
	return s
}

// final adds the external labels, and leaves out the empty ones, as Alertmanager does.
func (s *source) final() map[string]string {
	final := map[string]string{}
	maps.Copy(final, s.external)
	for _, label := range s.labels {
		if label.value != "" {
			final[label.name] = label.value
		}
	}
	maps.DeleteFunc(final, func(_, value string) bool { return value == "" })
	return final
}

type pair struct{ name, value string }

// pairs are a small map, in less memory. They never change.
type pairs []pair

func pairsOf(m map[string]string) pairs {
	all := make(pairs, 0, len(m))
	for name, value := range m {
		all = append(all, pair{name, value})
	}
	return all
}

func (p pairs) asMap() map[string]string {
	if len(p) == 0 {
		return nil
	}
	m := make(map[string]string, len(p))
	for _, one := range p {
		m[one.name] = one.value
	}
	return m
}

// message is what one POST says of one entry. It is a copy, and so can be
// encoded without the lock.
type message struct {
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations,omitempty"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt"`

	entry      *entry
	resolution bool
}

func newMessage(e *entry, now time.Time) message {
	m := message{
		Labels:      e.latest.final(),
		Annotations: e.latest.annotations.asMap(),
		StartsAt:    e.startsAt.UTC(),
		EndsAt:      now.Add(Lifetime).UTC(),
		entry:       e,
	}
	if e.resolvable(now) {
		m.resolution = true
		m.EndsAt = e.endedAt.UTC()
	}
	// Alertmanager refuses an alert that ends before it starts, as one can
	// when the wall clock is set back.
	if m.EndsAt.Before(m.StartsAt) {
		m.StartsAt = m.EndsAt
	}
	return m
}
