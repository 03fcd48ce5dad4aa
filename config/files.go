package config

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// A File is one part of a configuration. Its Name appears in messages, and anchors its relative paths.
type File struct {
	Name string
	Data []byte
}

// ReadFiles reads each path. A directory stands for its *.yml and *.yaml files in
// order of name, less those that are hidden and the tests, *.test.yml.
func ReadFiles(paths ...string) ([]File, error) {
	var files []File
	for _, path := range paths {
		names := []string{path}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			if names, err = filesIn(path); err != nil {
				return nil, fmt.Errorf("cannot read the configuration: %w", err)
			}
		}
		for _, name := range names {
			data, err := os.ReadFile(name)
			if err != nil {
				return nil, fmt.Errorf("cannot read the configuration: %w", err)
			}
			files = append(files, File{name, data})
		}
	}
	return files, nil
}

func filesIn(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var names []string
	for _, e := range entries {
		extension := filepath.Ext(e.Name())
		if (extension == ".yml" || extension == ".yaml") && e.Name()[0] != '.' && !strings.HasSuffix(e.Name(), ".test"+extension) {
			names = append(names, filepath.Join(dir, e.Name()))
		}
	}
	if err == nil && names == nil {
		err = fmt.Errorf("the directory %s has no *.yml or *.yaml file", dir)
	}
	return names, err
}

// The loader numbers the lines of all files in one series, so that a line alone tells the file.
const linesPerFile = yamlfile.LinesPerFile

// position returns the file of one of the loader's lines, and its line there.
func (l *loader) position(line int) (file string, within int) {
	return l.files[line/linesPerFile], line % linesPerFile
}

// lineName words a line that a message refers to, besides its own.
func (l *loader) lineName(line int) string {
	file, within := l.position(line)
	if len(l.files) > 1 {
		return fmt.Sprintf("line %d of %s", within, file)
	}
	return fmt.Sprint("line ", within)
}

// enter makes relative paths start from the file that has that line.
func (l *loader) enter(line int) { l.file, _ = l.position(line) }

func renumber(n *yaml.Node, line func(old int) int) {
	n.Line = line(n.Line)
	for _, child := range n.Content {
		renumber(child, line)
	}
}

// tidy puts problems in order. It drops repeats, which come from a module or an anchor that is used twice.
func (l *loader) tidy(ps Problems) Problems {
	slices.SortFunc(ps, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(slices.Index(l.files, a.File), slices.Index(l.files, b.File)), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Message, b.Message))
	})
	return slices.Compact(ps)
}
