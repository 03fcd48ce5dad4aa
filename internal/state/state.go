// Package state keeps the monitors' latches in a file, so that a restart neither
// pages again nor drops a live alarm. No trouble with that file stops the sidecar.
package state

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/watch"
)

const (
	writeGap = 200 * time.Millisecond // the least between two writes
	retryGap = 5 * time.Second
)

// A File is the state file of one process.
type File struct {
	path    string
	logger  *slog.Logger
	changed chan struct{}
	failing atomic.Bool
	// unread is set while the path may hold state that this release cannot read,
	// and so must not replace.
	unread bool
}

// Open returns the file at path and the state in it, if there is any.
func Open(path string, logger *slog.Logger) (*File, []watch.Saved) {
	f := &File{path: path, logger: logger.With("file", path), changed: make(chan struct{}, 1)}
	saved, err := f.read()
	f.report(err)
	return f, saved
}

func (f *File) read() ([]watch.Saved, error) {
	f.unread = true
	data, err := os.ReadFile(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		f.unread = false
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	saved, err := decode(data)
	if errors.Is(err, errNewer) {
		return nil, fmt.Errorf("%w; upgrade, or remove the file", err)
	} else if err != nil {
		aside := f.path + ".corrupt"
		if renameErr := os.Rename(f.path, aside); renameErr != nil {
			return nil, fmt.Errorf("it is corrupt (%w) and cannot be set aside: %w", err, renameErr)
		}
		f.logger.Warn("The state file is corrupt; it is set aside and monitors start afresh", "moved_to", aside, "err", err)
	}
	f.unread = false
	return saved, nil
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
func (f *File) Run(ctx context.Context, current func() []watch.Saved) {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
			continue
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
	if len(f.changed) > 0 {
		f.save(current())
	}
}

func (f *File) save(saved []watch.Saved) bool {
	var err error
	if f.unread {
		_, err = f.read()
	}
	if err == nil {
		err = f.write(saved)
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

// write replaces the file in one step, so that a crash leaves the old or the new.
func (f *File) write(saved []watch.Saved) error {
	data, err := encode(saved)
	if err != nil {
		return err
	}
	temp, err := os.OpenFile(f.path+".tmp", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = temp.Write(data)
	if err = errors.Join(err, temp.Sync(), temp.Close()); err == nil {
		err = os.Rename(temp.Name(), f.path)
	}
	if err != nil {
		_ = os.Remove(temp.Name())
		return err
	}
	// This makes the rename outlast a power cut, where the file system can do that.
	if dir, err := os.Open(filepath.Dir(f.path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}
