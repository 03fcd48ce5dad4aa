// Command packaging builds a release: archives, Linux packages, an image and
// their checksums. It runs in its own directory, and takes its settings from the
// environment:
//
//	VERSION    default: from `git describe`; a leading v is dropped
//	PLATFORMS  OS/ARCH pairs, separated by spaces
//	DIST       output directory, relative to the checkout; default: dist
//
// One commit, built with one Go release, always gives the same bytes.
package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

// A writer produces one file of the release.
type writer func(io.Writer) error

func run() error {
	if err := os.Chdir(".."); err != nil {
		return err
	}
	r, err := newRelease(os.Getenv)
	if err != nil {
		return err
	}
	stage, err := os.MkdirTemp("", "sidecar-dist-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)
	p, err := r.build(stage)
	if err != nil {
		return err
	}

	outputs := map[string]writer{}
	var linux []platform
	for _, on := range r.platforms {
		name := fmt.Sprintf("sidecar-%s.%s-%s", r.version, on.os, on.arch)
		outputs[name+".tar.gz"] = func(w io.Writer) error { return writeArchive(w, name, p.archive(on), r.date) }
		if on.os != "linux" {
			continue
		}
		linux = append(linux, on)
		for extension, format := range packageFormats {
			outputs[name+extension] = func(w io.Writer) error { return r.writePackage(w, format, on, p) }
		}
	}
	if len(linux) > 0 {
		outputs["sidecar-"+r.version+".image.tar"] = func(w io.Writer) error { return r.writeImage(w, linux, p) }
	}
	return publish(r.dist, outputs)
}

// publish writes each output into dir, and then their checksums.
func publish(dir string, outputs map[string]writer) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	var sums strings.Builder
	for _, name := range slices.Sorted(maps.Keys(outputs)) {
		sum, err := create(filepath.Join(dir, name), outputs[name])
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sum, name)
	}
	fmt.Print(sums.String())
	return os.WriteFile(filepath.Join(dir, "sha256sums.txt"), []byte(sums.String()), 0o644)
}

// create returns the new file's SHA-256. It leaves no half-written file.
func create(path string, write writer) ([]byte, error) {
	f, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	hash := sha256.New()
	err = write(io.MultiWriter(f, hash))
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		os.Remove(path)
	}
	return hash.Sum(nil), err
}
