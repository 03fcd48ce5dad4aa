// Package reload loads the configuration again when it is asked to, or when its files change.
package reload

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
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

// An Input is where a configuration comes from.
type Input struct {
	Paths []string     // files and directories
	Flags *config.File // nil unless the command line gives a target
}

// Read returns the files as they are now.
func (in Input) Read() ([]config.File, error) {
	files, err := config.ReadFiles(in.Paths...)
	if err == nil && in.Flags != nil {
		files = append(files, *in.Flags)
	}
	return files, err
}

// A File is the configuration of a running sidecar.
type File struct {
	input  Input
	logger *slog.Logger

	// pipe names a path that gives its content only once, if there is one.
	pipe string

	mu      sync.Mutex
	running []config.File // the content in force
	tried   content       // at the last attempt
	seen    content       // at the last look or attempt
	failure string        // of the last attempt
}

// A content is what one reading of the input gave.
type content struct {
	files []config.File
	err   error
}

func (c content) same(other content) bool {
	return (c.err == nil) == (other.err == nil) &&
		slices.EqualFunc(c.files, other.files, func(a, b config.File) bool { return a.Name == b.Name && bytes.Equal(a.Data, b.Data) })
}

// Open loads the configuration for the first time. Even if that fails, the File can Watch for a good one.
func Open(input Input, logger *slog.Logger) (*File, *config.Config, error) {
	f := &File{input: input, logger: logger}
	cfg, err := f.load(f.read())
	if err != nil {
		f.failure = err.Error()
	}
	for _, path := range input.Paths {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			f.pipe = path
		}
	}
	return f, cfg, err
}

func (f *File) read() content {
	if f.pipe != "" {
		return content{err: fmt.Errorf("%s can be read only once; to reload, put the configuration in a regular file", f.pipe)}
	}
	files, err := f.input.Read()
	return content{files, err}
}

func (f *File) load(c content) (*config.Config, error) {
	if f.tried, f.seen = c, c; c.err != nil {
		return nil, c.err
	}
	cfg, err := config.ParseFiles(c.files...)
	if err != nil {
		return nil, err
	}
	for _, old := range f.running {
		if slices.ContainsFunc(c.files, func(now config.File) bool { return now.Name == old.Name && cutShort(now.Data, old.Data) }) {
			return nil, fmt.Errorf("%s stops in the middle of a line of the running configuration; if it is complete, end it with a newline", old.Name)
		}
	}
	for _, warning := range cfg.Warnings {
		f.logger.Warn("Doubtful configuration", "warning", warning.String())
	}
	f.running = c.files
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
		f.logger.Info("Reloaded the configuration", "file", strings.Join(f.input.Paths, " "))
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
		if f.pipe == "" {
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
