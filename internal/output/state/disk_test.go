package state

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
)

// A syncedFile notes its size at each Sync.
type syncedFile struct {
	bytes.Buffer
	sizes []int
	err   error
}

func (f *syncedFile) Sync() error {
	f.sizes = append(f.sizes, f.Len())
	return f.err
}

func TestALargeFileIsSyncedAsItIsWritten(t *testing.T) {
	file, piece := new(syncedFile), make([]byte, maxDirty/4)
	w := &syncingWriter{file: file}
	for range 11 {
		_, err := w.Write(piece)
		check(t, err)
	}
	if want := []int{maxDirty, 2 * maxDirty}; !slices.Equal(file.sizes, want) {
		t.Errorf("synced at %v; want %v", file.sizes, want)
	}
	file.err = io.ErrShortWrite
	if _, err := w.Write(piece); !errors.Is(err, file.err) {
		t.Errorf("a failed sync gave %v", err)
	}
}
