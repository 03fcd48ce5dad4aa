// Package pollerr says why a poll failed, at whichever stage.
package pollerr

import (
	"errors"
)

// A Reason is the class of a failed poll.
type Reason uint8

// The reasons, as in the label of sidecar_poll_failures_total.
const (
	DNS Reason = iota
	Connect
	TLS
	Timeout
	Status
	Read
	TooLarge
	Parse
	Limit
	Reasons // how many there are
)

func (r Reason) String() string {
	return [Reasons]string{"dns", "connect", "tls", "timeout", "status", "read", "too_large", "parse", "limit"}[r]
}

// A Stage is how far a poll got.
type Stage uint32

// The stages, in order.
const (
	Preparing Stage = iota
	LookingUp
	Connecting
	Handshaking
	Waiting
	Reading
	Parsing
)

func (s Stage) String() string {
	return [...]string{"credentials", "name lookup", "connect", "TLS", "waiting", "reading", "parsing"}[s]
}

// An Error is a failed poll.
type Error struct {
	Reason  Reason
	Stage   Stage
	Message string
	// Code is the HTTP status that was not accepted, if that is the failure.
	Code int
	// Expired is set if the target wants a new login.
	Expired bool
	// Words is what the service gave as the cause, if the request asked for it. A secret
	// that the program does not know may be in it, so it is for a terminal and not for a log.
	Words string
}

// New returns a failure whose message is already free of secrets.
func New(reason Reason, stage Stage, message string) *Error {
	return &Error{Reason: reason, Stage: stage, Message: message}
}

// At returns e as the failure of one step of a poll, such as "page 3".
func (e *Error) At(step string) *Error {
	if e == ErrNoMemory || step == "" {
		return e
	}
	at := *e
	at.Message = step + ": " + e.Message
	return &at
}

func (e *Error) Error() string { return e.Stage.String() + ": " + e.Message }

// ErrNoMemory is the failure of a poll that waited out its time for body_memory.
var ErrNoMemory = New(Timeout, Reading, "timed out waiting for memory that other large replies hold; raise body_memory")

// From returns the *Error in err, or else classes err as given.
func From(err error, reason Reason, stage Stage) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return New(reason, stage, err.Error())
}
