// Package reload loads the configuration file again when it is asked to, or
// when the file's content changes.
package reload

import (
	"bytes"
	"context"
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

	// streamed is set for a pipe, which gives its content only once.
	streamed bool

	mu      sync.Mutex
	running []byte  // the content in force
	tried   content // at the last attempt
	seen    content // at the last look or attempt
	failure string  // of the last attempt
}

// A content is what one reading of the file gave.
type content struct {
	data []byte
	err  error
}

func (c content) same(other content) bool {
	return bytes.Equal(c.data, other.data) && (c.err == nil) == (other.err == nil)
}

// Open loads the file for the first time.
func Open(path string, logger *slog.Logger) (*File, *config.Config, error) {
	f := &File{path: path, logger: logger}
	cfg, err := f.load(f.read())
	info, statErr := os.Stat(path)
	f.streamed = statErr == nil && !info.Mode().IsRegular()
	return f, cfg, err
}

func (f *File) read() content {
	if f.streamed {
		return content{err: fmt.Errorf("%s can be read only once; to reload, put the configuration in a regular file", f.path)}
	}
	data, err := os.ReadFile(f.path)
	if err != nil {
		return content{err: fmt.Errorf("cannot read the configuration: %w", err)}
	}
	return content{data: data}
}

func (f *File) load(c content) (*config.Config, error) {
	if f.tried, f.seen = c, c; c.err != nil {
		return nil, c.err
	}
	cfg, err := config.Parse(f.path, c.data)
	if err != nil {
		return nil, err
	}
	if cutShort(c.data, f.running) {
		return nil, fmt.Errorf("%s stops in the middle of a line of the running configuration; if it is complete, end it with a newline", f.path)
	}
	for _, warning := range cfg.Warnings {
		f.logger.Warn("Doubtful configuration", "warning", warning.String())
	}
	f.running = c.data
	return cfg, nil
}

// cutShort spots a rewrite that stopped partway yet is valid, with a threshold
// of 10 for 100 and none of the targets below it.
func cutShort(data, whole []byte) bool {
	rest, isStart := bytes.CutPrefix(whole, data)
	restOfLine, _, _ := bytes.Cut(rest, []byte("\n"))
	return isStart && bytes.HasSuffix(whole, []byte("\n")) && !bytes.HasSuffix(data, []byte("\n")) && len(bytes.TrimSpace(restOfLine)) > 0
}

// Reload has apply load the file, and logs the outcome.
func (f *File) Reload(apply func(Loader) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.reload(apply, f.read(), false)
}

// reload needs f.mu.
func (f *File) reload(apply func(Loader) error, c content, retry bool) error {
	err := apply(func() (*config.Config, error) { return f.load(c) })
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
	for {
		select {
		case <-ctx.Done():
			return
		case <-signals:
			_ = f.Reload(apply) // logged
			continue
		case <-timer.C:
		}
		if !f.streamed {
			timer.Reset(f.look(apply))
		}
	}
}

// look reloads the very bytes that it has seen twice, and returns when to look again.
func (f *File) look(apply func(Loader) error) time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	current := f.read()
	changed, settled := !current.same(f.tried), current.same(f.seen)
	if !changed {
		current = f.tried // keep one copy
	}
	f.seen = current
	switch {
	case changed && !settled:
		return settleFor
	case changed || f.failure != "": // what failed may be a certificate that is there by now
		_ = f.reload(apply, current, !changed) // logged
	}
	return lookEvery
}
