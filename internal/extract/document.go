package extract

import "time"

// A Document is one poll's JSON, with what only its fetching could tell.
type Document struct {
	Bytes []byte
	// At is when its first reply began to arrive, or zero if it was not fetched.
	At time.Time
	// Parts, in order of Start, are the stretches of Bytes that came in other replies.
	Parts []Part
	// Warnings are about the document as a whole, such as a charset that was guessed.
	Warnings []DocumentWarning
	// Mask, if not nil, hides the poll's secrets in a text, should the service echo them. It is slow, and only for messages.
	Mask func(text string) string
}

// A Part runs from Start to the next Part, or to the end of the document.
type Part struct {
	Start int
	At    time.Time
}

// A DocumentWarning has a reason of sidecar_rule_warning, and a message that names the fix.
type DocumentWarning struct{ Reason, Message string }
