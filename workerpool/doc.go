// Package workerpool runs jobs on a set of goroutines whose size follows
// the load, within [Limits] that can change while it runs.
//
// Jobs are given to workers first come, first served. When Max workers are busy
// a job waits in a queue, and when that is full [Pool.Submit] refuses it at
// once. An accepted job runs exactly once, unless it is cancelled before it
// starts; then it never runs. A job that panics fails alone.
//
// The pool has no timers and no goroutines but its workers. It is resized by
// whichever call or finishing job changes the load, so an idle pool never
// wakes. The package uses only the standard library.
package workerpool
