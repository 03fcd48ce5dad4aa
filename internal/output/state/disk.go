package state

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// A draft is named after the file, with this and a number. A name of its own
// keeps two processes that overlap in a rollout from mixing their bytes.
const draftInfix = ".tmp"

func newDraft(path string) (*os.File, error) {
	return os.CreateTemp(filepath.Dir(path), filepath.Base(path)+draftInfix+"*")
}

// prepare removes the drafts that a crash left, and finds a directory that
// cannot be written now rather than at the first alarm.
func prepare(path string) error {
	dir := filepath.Dir(path)
	entries, _ := os.ReadDir(dir) // newDraft reports what matters
	for _, entry := range entries {
		number, named := strings.CutPrefix(entry.Name(), filepath.Base(path)+draftInfix)
		if _, err := strconv.ParseUint(number, 10, 64); named && err == nil {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
	draft, err := newDraft(path)
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// replace puts what write writes at path in one step, so that a crash leaves the old or the new.
func replace(path string, write func(io.Writer) error) (fs.FileInfo, error) {
	draft, err := newDraft(path)
	if err != nil {
		return nil, err
	}
	writeErr := write(&syncingWriter{file: draft})
	info, statErr := draft.Stat()
	if err = errors.Join(writeErr, statErr, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
		return nil, err
	}
	// This makes the rename outlast a power cut, where the file system can do that.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return info, nil
}

// maxDirty bounds the pages that are written but not yet on the disk. They count against a container's
// limit and cannot be dropped, so near that limit the kernel stops every thread for 100 ms at a time.
const maxDirty = 256 << 10

// A syncingWriter syncs its file each time it has written maxDirty bytes.
type syncingWriter struct {
	file interface {
		io.Writer
		Sync() error
	}
	dirty int
}

func (w *syncingWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	if w.dirty += n; err == nil && w.dirty >= maxDirty {
		w.dirty, err = 0, w.file.Sync()
	}
	return n, err
}
