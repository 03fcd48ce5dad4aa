package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

// parts holds all that goes into the release's files.
type parts struct {
	stage        string // a scratch directory
	binaries     map[platform][]byte
	documents    []file // the schema, and others named as in the checkout
	manPage      []byte
	license      []byte
	certificates []byte
}

func (r release) build(stage string) (*parts, error) {
	p := &parts{stage: stage, binaries: map[platform][]byte{}}
	// The host's binary is asked about itself, even if it is not released.
	host := platform{runtime.GOOS, runtime.GOARCH}
	binary := func(on platform) string { return filepath.Join(stage, "sidecar-"+on.os+"-"+on.arch) }
	var err error
	for _, on := range append([]platform{host}, r.platforms...) {
		if p.binaries[on] == nil {
			if p.binaries[on], err = r.compile(on, binary(on)); err != nil {
				return nil, err
			}
		}
	}
	if p.manPage, err = r.manPage(binary(host)); err != nil {
		return nil, err
	}
	if p.certificates, err = output(exec.Command("go", "run", "-C", "packaging", "./roots")); err != nil {
		return nil, err
	}
	if p.license, err = os.ReadFile("LICENSE"); err != nil {
		return nil, err
	}
	schema, err := output(exec.Command(binary(host), "schema"))
	if err != nil {
		return nil, err
	}
	p.documents, err = r.documents()
	p.documents = append(p.documents, file{name: "sidecar.schema.json", mode: 0o644, data: schema})
	return p, err
}

// compile uses the same flags as the Dockerfile.
func (r release) compile(on platform, to string) ([]byte, error) {
	ldflags := fmt.Sprintf("-s -w -X %[1]s.Version=%[2]s -X %[1]s.Revision=%[3]s -X %[1]s.BuildDate=%[4]s",
		"github.com/prometheus/common/version", r.version, r.revision, r.date.Format("20060102-15:04:05"))
	cmd := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags", ldflags, "-o", to, "./cmd/sidecar")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+on.os, "GOARCH="+on.arch)
	if _, err := output(cmd); err != nil {
		return nil, err
	}
	return os.ReadFile(to)
}

// manPage puts the binary's own account of its commands into linux/sidecar.1.
func (r release) manPage(binary string) ([]byte, error) {
	frame, err := os.ReadFile("packaging/linux/sidecar.1")
	if err != nil {
		return nil, err
	}
	help, err := output(exec.Command(binary, "--help-man"))
	if err != nil {
		return nil, err
	}
	_, commands, found := strings.Cut(string(help), ".SH \"COMMANDS\"\n")
	if !found {
		return nil, fmt.Errorf("--help-man has no COMMANDS section:\n%s", help)
	}
	// A bare - may be set as a hyphen, and a flag with one cannot be pasted.
	commands = strings.ReplaceAll(strings.TrimSpace(commands), "-", `\-`)
	fill := strings.NewReplacer("@COMMANDS@", commands, "@VERSION@", r.version, "@DATE@", r.date.Format("2006-01-02"))
	return []byte(fill.Replace(string(frame))), nil
}

var appVersion = regexp.MustCompile(`(?m)^appVersion: .*`)

// documents returns the manual, with the files that it tells a user to apply.
func (r release) documents() ([]file, error) {
	names, err := list("README.md", "docs", "examples", "modules", "alerts", "dashboards/*.json", "deploy")
	if err != nil {
		return nil, err
	}
	var files []file
	for _, name := range names {
		if path.Ext(name) == ".go" || path.Ext(name) == ".sh" {
			continue
		}
		data, err := os.ReadFile(name) // a link becomes its content
		if err != nil {
			return nil, err
		}
		if path.Base(name) == "Chart.yaml" { // so that the chart runs this release's image
			data = appVersion.ReplaceAllLiteral(data, fmt.Appendf(nil, "appVersion: %q", r.imageTag()))
		}
		files = append(files, file{name: name, mode: 0o644, data: data})
	}
	return files, nil
}

// list asks git where it can, so that a password left beside an example is not released.
func list(patterns ...string) ([]string, error) {
	if tracked := git(append([]string{"ls-files", "-z", "--"}, patterns...)...); tracked != "" {
		return strings.Split(strings.TrimSuffix(tracked, "\x00"), "\x00"), nil
	}
	var names []string
	for _, pattern := range patterns {
		tops, _ := filepath.Glob(pattern) // the patterns are constant, and valid
		for _, top := range tops {
			err := filepath.WalkDir(top, func(name string, entry fs.DirEntry, err error) error {
				if err == nil && !entry.IsDir() {
					names = append(names, filepath.ToSlash(name))
				}
				return err
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return names, nil
}
