package notify

import (
	"encoding/json"
	"time"
)

// source is a key's firing alert.
type source struct {
	Alert
	key      string
	external map[string]string
	encoded  string // see identity
}

// identity returns the final labels as JSON with sorted names. Labels are all
// that Alertmanager tells alerts apart by, and it discards the empty ones.
// It is worked out on first use, so that it costs nothing without a receiver.
func (s *source) identity() string {
	if s.encoded == "" {
		s.encoded = encode(s.final())
	}
	return s.encoded
}

func (s *source) final() map[string]string {
	final := make(map[string]string, len(s.external)+len(s.Labels))
	for _, labels := range []map[string]string{s.external, s.Labels} {
		for name, value := range labels {
			if value != "" {
				final[name] = value
			}
		}
	}
	return final
}

// message is what one POST says of one entry. It is a copy, and so can be
// encoded without the lock.
type message struct {
	Labels      json.RawMessage   `json:"labels"`
	Annotations map[string]string `json:"annotations,omitempty"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt"`

	entry      *entry
	resolution bool
}

func newMessage(e *entry, now time.Time) message {
	m := message{
		Labels:      json.RawMessage(e.identity),
		Annotations: e.latest.Annotations,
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
