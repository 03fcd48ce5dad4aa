// Package state keeps alarms in a file, so that a restart neither pages again
// nor drops one. No trouble with that file stops the sidecar.
package state

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"
)

const (
	writeGap = 200 * time.Millisecond // the least between two writes
	retryGap = 5 * time.Second        // also between looks at whether the file is still there
)

// A File is the state file of one process.
type File struct {
	path    string
	logger  *slog.Logger
	changed chan struct{}
	failing atomic.Bool
	// known is the file as last read or written. Anything else at the path may be
	// a newer release's, and is read before it is replaced.
	known fs.FileInfo
}

// Open returns the file at path and the state in it, if there is any.
func Open(path string, logger *slog.Logger) (*File, Contents) {
	f := &File{path: path, logger: logger.With("file", path), changed: make(chan struct{}, 1)}
	if target, err := filepath.EvalSymlinks(path); err == nil { // or a write would replace the link
		f.path = target
	}
	saved, err := f.read()
	if err == nil {
		err = prepare(f.path)
	}
	if f.report(err); err != nil {
		f.Changed() // so that it is tried again
	}
	return f, saved
}

// read returns what the file holds unless that is known, and an error if the
// file must not be replaced.
func (f *File) read() (Contents, error) {
	info, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return Contents{}, nil
	case err != nil:
		return Contents{}, err
	case !info.Mode().IsRegular():
		return Contents{}, errors.New("it is not a regular file; name one, in a directory that can be written")
	case os.SameFile(info, f.known) && info.ModTime().Equal(f.known.ModTime()) && info.Size() == f.known.Size():
		return Contents{}, nil
	}
	data, err := os.ReadFile(f.path)
	if err != nil {
		return Contents{}, err
	}
	saved, err := decode(data)
	switch {
	case errors.Is(err, errNewer):
		return Contents{}, fmt.Errorf("%w; upgrade, or remove the file", err)
	case err != nil:
		return Contents{}, f.setAside(err)
	}
	if f.known = info; saved.SavedAt.IsZero() || info.ModTime().Before(saved.SavedAt) {
		saved.SavedAt = info.ModTime()
	}
	return saved, nil
}

func (f *File) setAside(why error) error {
	aside := f.path + ".corrupt"
	if err := os.Rename(f.path, aside); err != nil {
		return fmt.Errorf("it is corrupt (%w) and cannot be set aside: %w", why, err)
	}
	f.logger.Warn("The state file is corrupt; it is set aside, and none of it is restored", "moved_to", aside, "err", why)
	return nil
}

// Changed asks for a write. It never blocks.
func (f *File) Changed() {
	select {
	case f.changed <- struct{}{}:
	default:
	}
}

// OK reports whether the last use of the file succeeded.
func (f *File) OK() bool { return !f.failing.Load() }

// Run writes what current returns after each change, until ctx ends and the
// last change is written.
func (f *File) Run(ctx context.Context, current func() Contents) {
	look := time.NewTicker(retryGap)
	defer look.Stop()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
			continue
		case <-look.C:
			if !f.deleted() {
				continue
			}
			f.logger.Warn("The state file has been deleted; writing it again")
		case <-f.changed:
		}
		gap := writeGap
		if !f.save(current()) {
			f.Changed()
			gap = retryGap
		}
		select {
		case <-ctx.Done():
		case <-time.After(gap):
		}
	}
	if len(f.changed) > 0 || f.deleted() {
		f.save(current())
	}
}

func (f *File) deleted() bool {
	_, err := os.Stat(f.path)
	return f.known != nil && errors.Is(err, fs.ErrNotExist)
}

func (f *File) save(saved Contents) bool {
	_, err := f.read()
	if err == nil {
		f.known, err = replace(f.path, func(w io.Writer) error { return encode(w, saved, time.Now()) })
	}
	f.report(err)
	return err == nil
}

func (f *File) report(err error) {
	switch was := f.failing.Swap(err != nil); {
	case err != nil && !was:
		f.logger.Error("Cannot use the state file; monitors go on, but a restart would lose their state", "err", err)
	case err == nil && was:
		f.logger.Info("The state file is being written again")
	}
}
