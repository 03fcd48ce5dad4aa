// Package modules holds the modules that come with the sidecar.
package modules

import (
	"embed"
	"strings"
)

// Prefix begins the name of each module.
const Prefix = "builtin/"

//go:embed */module.yml
var files embed.FS

// Names returns the names of the modules, sorted.
func Names() []string {
	entries, _ := files.ReadDir(".") // an embedded root always lists
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = Prefix + e.Name()
	}
	return names
}

// Text returns the YAML of a module's keys. Its first line is a comment that says what it is for.
func Text(name string) ([]byte, bool) {
	file, ok := strings.CutPrefix(name, Prefix)
	if !ok {
		return nil, false
	}
	text, err := files.ReadFile(file + "/module.yml")
	return text, err == nil
}
