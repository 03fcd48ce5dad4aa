// Package localfile opens a file that a configuration names, without the risk of blocking on it.
package localfile

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

// ErrIrregular follows a file's name in an error of Open.
var ErrIrregular = errors.New("is a pipe, a device or a directory; name a regular file")

// Open refuses whatever could block or never end, and returns the file with its size.
func Open(name string) (*os.File, int64, error) {
	// It looks before, since opening a device can act on it, and after, since the name may have moved.
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s %w", name, ErrIrregular)
	}
	file, err := os.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = fmt.Errorf("%s %w", name, ErrIrregular)
	}
	if err != nil {
		file.Close()
		return nil, 0, err
	}
	return file, info.Size(), nil
}
