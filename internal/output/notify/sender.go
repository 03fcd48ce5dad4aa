package notify

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	minBackoff = 250 * time.Millisecond
	maxBackoff = 5 * time.Second
	// maxRetryAfter leaves time for a resend before what is firing expires.
	maxRetryAfter = 2 * resendPeriod
)

// outcome is what became of a batch.
type outcome int

const (
	delivered outcome = iota // at least in part, and the rest refused
	refused                  // as invalid: sending it again will not help
	failed                   // and still queued
)

// sender is the goroutine of one receiver. It has one POST in flight at most,
// which keeps an alert and its resolution in order.
type sender struct {
	logger  *slog.Logger
	cancel  context.CancelFunc
	changed func()
	wakeup  chan struct{}
	closing chan struct{}

	// Only run uses these.
	caughtUpAt      time.Time
	retryAfter      time.Duration // as the last answer asked
	refusalLoggedAt time.Time

	mu        *sync.Mutex // the Notifier's; guards the rest
	receiver  Receiver
	queue     *queue
	sent      uint64
	failures  uint64
	lastError string
}

// offer gives the queue src, or takes it back, according to whether this receiver is to have it by now.
func (s *sender) offer(src *source, now time.Time) {
	due := !src.outage || s.receiver.DownAfter > 0 && now.Sub(src.startsAt) >= s.receiver.DownAfter
	switch has := s.queue.has(src); {
	case due && !has:
		s.queue.raise(src, now)
	case has && !due:
		s.queue.clear(src, now, now)
	default:
		return
	}
	s.wake()
}

func (s *sender) wake() {
	select {
	case s.wakeup <- struct{}{}:
	default:
	}
}

func (s *sender) run(ctx context.Context) {
	backoff := minBackoff
	for s.awaitDue(ctx) {
		batch := s.nextBatch(false)
		if len(batch) == 0 {
			continue
		}
		// A few invalid alerts must not delay the rest, but a receiver that
		// refuses everything must not be flooded.
		switch result := s.deliver(ctx, batch); {
		case result == failed, result == refused && len(batch) == maxBatch:
			s.wait(ctx, time.After(max(backoff, s.retryAfter)), nil)
			backoff = min(2*backoff, maxBackoff)
		default:
			backoff = minBackoff
		}
	}
	s.flush(ctx)
}

// flush is the last try, which ends at the first failure.
func (s *sender) flush(ctx context.Context) {
	for ctx.Err() == nil {
		batch := s.nextBatch(true)
		if len(batch) == 0 || s.deliver(ctx, batch) == failed {
			return
		}
	}
}

// awaitDue blocks until the queue has something due, or returns false on a stop.
func (s *sender) awaitDue(ctx context.Context) bool {
	for {
		select {
		case <-ctx.Done():
			return false
		case <-s.closing:
			return false
		default:
		}
		s.mu.Lock()
		due, queued := s.queue.nextDue()
		s.mu.Unlock()

		switch {
		case !queued:
			s.wait(ctx, nil, s.wakeup)
		case due.After(time.Now()):
			s.wait(ctx, time.After(time.Until(due)), s.wakeup)
		default:
			return true
		}
	}
}

// wait blocks until a stop or either channel, which may be nil.
func (s *sender) wait(ctx context.Context, timer <-chan time.Time, wakeup <-chan struct{}) {
	select {
	case <-ctx.Done():
	case <-s.closing:
	case <-timer:
	case <-wakeup:
	}
}

func (s *sender) nextBatch(changesOnly bool) []message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.queue.batch(time.Now(), changesOnly)
}

// deliver posts a batch and records the result.
func (s *sender) deliver(ctx context.Context, batch []message) outcome {
	s.mu.Lock()
	before := s.failures
	s.mu.Unlock()

	result := s.bisect(ctx, batch)

	s.mu.Lock()
	defer s.mu.Unlock()
	if result == delivered && s.failures == before {
		s.lastError = ""
	}
	return result
}

// bisect posts a batch and, if that is refused, each half in turn: the status
// does not say which alert was at fault, and only that one may be lost.
func (s *sender) bisect(ctx context.Context, batch []message) outcome {
	result, err := s.post(ctx, batch)
	switch {
	case result == delivered:
		s.recordDelivery(batch)
		return delivered
	case ctx.Err() != nil:
		return failed // a stop is no fault of the receiver's
	}

	s.recordFailure(result, err)
	switch {
	case result == failed:
		return failed
	case len(batch) == 1:
		s.recordRefusal(batch[0], err)
		return refused
	}
	for _, half := range [][]message{batch[:len(batch)/2], batch[len(batch)/2:]} {
		switch s.bisect(ctx, half) {
		case failed:
			return failed
		case delivered:
			result = delivered
		}
	}
	return result
}

// post makes one request. The error is nil only if the batch was delivered.
func (s *sender) post(ctx context.Context, batch []message) (outcome, error) {
	body, err := json.Marshal(batch)
	if err != nil {
		return refused, fmt.Errorf("encoding alerts: %w", err)
	}
	s.mu.Lock()
	post := s.receiver.Post
	s.mu.Unlock()

	reply, err := post(ctx, body)
	if s.retryAfter = parseRetryAfter(reply.RetryAfter); err != nil {
		return failed, err
	}
	status := reply.Status
	if status/100 == 2 {
		return delivered, nil
	}
	answer := strings.TrimSpace(fmt.Sprintf("HTTP %d %s", status, http.StatusText(status)))
	switch status {
	case http.StatusBadRequest, http.StatusUnprocessableEntity:
		return refused, fmt.Errorf("%s: check the URL's scheme, and the names of the alert's labels and annotations", answer)
	case http.StatusRequestEntityTooLarge:
		return refused, fmt.Errorf("%s: shorten the alert's labels and annotations", answer)
	case http.StatusUnauthorized, http.StatusForbidden:
		return failed, fmt.Errorf("%s: check the credentials in http_client_config", answer)
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		return failed, fmt.Errorf("%s: put the address that it leads to in url; only a 307 or 308 is followed, and only with follow_redirects", answer)
	case http.StatusNotFound:
		return failed, fmt.Errorf("%s: check that the URL is Alertmanager's base URL", answer)
	default:
		return failed, fmt.Errorf("%s from Alertmanager", answer)
	}
}

// parseRetryAfter reads seconds or a date.
func parseRetryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 64); err == nil {
		return time.Duration(min(seconds, uint64(maxRetryAfter/time.Second))) * time.Second
	}
	if at, err := http.ParseTime(header); err == nil {
		return min(time.Until(at), maxRetryAfter)
	}
	return 0
}

func (s *sender) recordDelivery(batch []message) {
	s.mu.Lock()
	now := time.Now()
	recovered := s.queue.outage
	s.queue.outage = false
	// Once a period at most, or a receiver that limits its rate would be sent
	// everything again after each failure that this causes.
	if recovered && now.Sub(s.caughtUpAt) >= resendPeriod {
		s.caughtUpAt = now
		s.queue.resendFiring(now)
	}
	for _, m := range batch {
		s.queue.accept(m, s.receiver.Hold, now)
	}
	s.queue.trim(now)
	s.sent += uint64(len(batch))
	dropped := s.queue.dropped
	s.mu.Unlock()

	s.changed()
	if recovered {
		s.logger.Info("Alertmanager accepts alerts again", "dropped_total", dropped)
	}
}

func (s *sender) recordFailure(result outcome, err error) {
	s.mu.Lock()
	s.failures++
	s.lastError = err.Error()
	began := result == failed && !s.queue.outage
	if began {
		s.queue.outage = true
		s.queue.trim(time.Now())
	}
	s.mu.Unlock()

	if began {
		s.logger.Warn("Cannot deliver alerts; retrying", "err", err)
	}
}

func (s *sender) recordRefusal(m message, err error) {
	s.mu.Lock()
	now := time.Now()
	lost := s.queue.refuse(m, now)
	s.mu.Unlock()

	if lost && now.Sub(s.refusalLoggedAt) >= resendPeriod {
		s.refusalLoggedAt = now
		s.logger.Warn("Alertmanager refused an alert", "labels", encode(m.Labels), "err", err)
	}
}
