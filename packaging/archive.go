package main

import (
	"archive/tar"
	"cmp"
	"compress/gzip"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"time"
)

// A file is an entry of an archive, a package or a layer.
type file struct {
	name  string // relative, with slashes
	mode  fs.FileMode
	data  []byte
	owner int // both user and group
}

// under returns the files as they would be named inside dir.
func under(dir string, files []file) []file {
	files = slices.Clone(files)
	for i := range files {
		files[i].name = path.Join(dir, files[i].name)
	}
	return files
}

func (p *parts) archive(on platform) []file {
	binary := "sidecar"
	if on.os == "windows" {
		binary += ".exe"
	}
	return append([]file{
		{name: binary, mode: 0o755, data: p.binaries[on]},
		{name: "LICENSE", mode: 0o644, data: p.license},
		{name: "sidecar.1", mode: 0o644, data: p.manPage},
	}, p.documents...)
}

func writeArchive(w io.Writer, dir string, files []file, date time.Time) error {
	zipped := gzip.NewWriter(w)
	return cmp.Or(writeTar(zipped, under(dir, files), date), zipped.Close())
}

// writeTar writes the files in order of name, each after its directories.
func writeTar(w io.Writer, files []file, date time.Time) error {
	entries := map[string]file{}
	for _, f := range files {
		for dir := path.Dir(f.name); dir != "."; dir = path.Dir(dir) {
			entries[dir] = file{name: dir, mode: fs.ModeDir | 0o755}
		}
	}
	for _, f := range files {
		entries[f.name] = f
	}
	archive := tar.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		f := entries[name]
		header := tar.Header{Name: name, Mode: int64(f.mode.Perm()), Size: int64(len(f.data)), Uid: f.owner, Gid: f.owner, ModTime: date}
		if f.mode.IsDir() {
			header.Typeflag, header.Name = tar.TypeDir, name+"/"
		}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
		if _, err := archive.Write(f.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
