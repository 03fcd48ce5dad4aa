// Package reload loads the configuration file again when it is asked to, or
// when the file's content changes.
package reload

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/sidecar/sidecar/config"
)

// A ConfigMap update swaps a symlink, which a watch on the file would miss, so
// the content is compared. A change counts once it has stood still for a moment,
// so that a file is not taken while it is being written.
const (
	lookEvery = 3 * time.Second
	settleFor = time.Second
)

// A Loader returns a configuration, or why there is none.
type Loader = func() (*config.Config, error)

// A File is the configuration file of a running sidecar.
type File struct {
	path   string
	logger *slog.Logger

	mu      sync.Mutex
	loaded  digest // of the last attempt
	failure string // of the last attempt
}

// A digest stands for the file's content; it is zero if that cannot be read.
type digest [sha256.Size]byte

// Open loads the file for the first time.
func Open(path string, logger *slog.Logger) (*File, *config.Config, error) {
	f := &File{path: path, logger: logger}
	cfg, err := f.load()
	return f, cfg, err
}

func (f *File) read() ([]byte, digest, error) {
	data, err := os.ReadFile(f.path)
	if err != nil {
		return nil, digest{}, fmt.Errorf("cannot read the configuration: %w", err)
	}
	return data, sha256.Sum256(data), nil
}

func (f *File) load() (*config.Config, error) {
	data, sum, err := f.read()
	if f.loaded = sum; err != nil {
		return nil, err
	}
	cfg, err := config.Parse(f.path, data)
	if err != nil {
		return nil, err
	}
	for _, warning := range cfg.Warnings {
		f.logger.Warn("Doubtful configuration", "warning", warning.String())
	}
	return cfg, nil
}

// Reload has apply load the file, and logs the outcome.
func (f *File) Reload(apply func(Loader) error) error { return f.reload(apply, false) }

func (f *File) reload(apply func(Loader) error, retry bool) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	err := apply(f.load)
	switch {
	case err == nil:
		f.failure = ""
		f.logger.Info("Reloaded the configuration", "file", f.path)
	case !retry || err.Error() != f.failure:
		f.failure = err.Error()
		f.logger.Error("Reload failed; the running configuration stays in force", "err", err)
	}
	return err
}

// Watch reloads at each signal, and when the content changes, until ctx ends.
func (f *File) Watch(ctx context.Context, signals <-chan os.Signal, apply func(Loader) error) {
	timer := time.NewTimer(lookEvery)
	defer timer.Stop()
	var previous digest
	for {
		select {
		case <-ctx.Done():
			return
		case <-signals:
			_ = f.Reload(apply) // logged
			continue
		case <-timer.C:
		}
		_, current, _ := f.read()
		f.mu.Lock()
		changed, failing := current != f.loaded, f.failure != ""
		f.mu.Unlock()
		wait := lookEvery
		switch {
		case changed && current != previous:
			wait = settleFor
		case changed || failing: // what failed may be a certificate that is there by now
			_ = f.reload(apply, !changed) // logged
		}
		previous = current
		timer.Reset(wait)
	}
}
