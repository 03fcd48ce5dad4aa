package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
	"github.com/goreleaser/nfpm/v2/rpm"
)

// A packageFormat is what differs between the families of distributions.
type packageFormat struct {
	packager        nfpm.Packager
	unitDir, zshDir string
	license         string
}

var packageFormats = map[string]packageFormat{
	".deb": {deb.Default, "lib/systemd/system", "usr/share/zsh/vendor-completions", "usr/share/doc/sidecar/copyright"},
	".rpm": {rpm.DefaultRPM, "usr/lib/systemd/system", "usr/share/zsh/site-functions", "usr/share/licenses/sidecar/LICENSE"},
}

func (r release) writePackage(w io.Writer, format packageFormat, on platform, p *parts) error {
	installed, err := p.installed(format, on)
	if err != nil {
		return err
	}
	contents, err := r.stageContents(installed, p.stage)
	if err != nil {
		return err
	}
	return format.packager.Package(nfpm.WithDefaults(&nfpm.Info{
		Name: "sidecar", Arch: on.arch, Version: packageVersion(r.version), VersionSchema: "none", Release: "1",
		Section: "net", Maintainer: "The sidecar project", Homepage: homepage, License: "Apache-2.0",
		Description: summary + "\nIt polls more often than Prometheus scrapes, and runs JMX-style monitors on the values.",
		MTime:       r.date, DisableGlobbing: true,
		Overridables: nfpm.Overridables{
			Contents:   contents,
			Recommends: []string{"ca-certificates"},
			RPM:        nfpm.RPM{BuildHost: "localhost"},
			Scripts: nfpm.Scripts{
				PostInstall: "packaging/linux/postinstall.sh",
				PreRemove:   "packaging/linux/preremove.sh",
				PostRemove:  "packaging/linux/postremove.sh",
			},
		},
	}), w)
}

// installed returns the files that a package puts on a system.
func (p *parts) installed(format packageFormat, on platform) ([]file, error) {
	var manPage bytes.Buffer
	zipped := gzip.NewWriter(&manPage)
	_, err := zipped.Write(p.manPage)
	if err := cmp.Or(err, zipped.Close()); err != nil {
		return nil, err
	}
	installed := append(under("usr/share/doc/sidecar", p.documents),
		file{name: "usr/bin/sidecar", mode: 0o755, data: p.binaries[on]},
		file{name: "usr/share/man/man1/sidecar.1.gz", mode: 0o644, data: manPage.Bytes()},
		file{name: format.license, mode: 0o644, data: p.license},
	)
	for source, name := range map[string]string{
		"sidecar.yml":     "etc/sidecar/sidecar.yml",
		"environment":     "etc/default/sidecar",
		"sidecar.service": format.unitDir + "/sidecar.service",
		"with-args.sh":    "usr/libexec/sidecar/with-args",
		"sysusers.conf":   "usr/lib/sysusers.d/sidecar.conf",
		"completion.bash": "usr/share/bash-completion/completions/sidecar",
		"completion.zsh":  format.zshDir + "/_sidecar",
	} {
		data, err := os.ReadFile("packaging/linux/" + source)
		if err != nil {
			return nil, err
		}
		f := file{name: name, mode: 0o644, data: data}
		switch source {
		case "environment":
			f.mode = 0o600 // it may hold passwords, and systemd reads it as root
		case "with-args.sh":
			f.mode = 0o755
		}
		installed = append(installed, f)
	}
	return installed, nil
}

// stageContents puts the files on disk, where nfpm reads them.
func (r release) stageContents(installed []file, stage string) (files.Contents, error) {
	dir, err := os.MkdirTemp(stage, "")
	if err != nil {
		return nil, err
	}
	var contents files.Contents
	own := map[string]bool{}
	for _, f := range installed {
		source := filepath.Join(dir, f.name)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(source), 0o755), os.WriteFile(source, f.data, 0o600)); err != nil {
			return nil, err
		}
		content := &files.Content{Source: source, Destination: "/" + f.name, FileInfo: &files.ContentFileInfo{Mode: f.mode, MTime: r.date}}
		if strings.HasPrefix(f.name, "etc/") {
			content.Type = files.TypeConfigNoReplace
		}
		contents = append(contents, content)
		for parent := path.Dir(f.name); strings.Contains(parent, "sidecar"); parent = path.Dir(parent) {
			own[parent] = true
		}
	}
	// rpm removes only the directories that a package lists.
	for _, name := range slices.Sorted(maps.Keys(own)) {
		contents = append(contents, &files.Content{Destination: "/" + name, Type: files.TypeDir, FileInfo: &files.ContentFileInfo{Mode: 0o755, MTime: r.date}})
	}
	return contents, nil
}

var (
	numbered     = regexp.MustCompile(`^\d+\.\d`)
	sinceLastTag = regexp.MustCompile(`-(\d+-g[0-9a-f]+(-dirty)?|dirty)$`)
)

// packageVersion spells a version so that dpkg and rpm order it rightly: a
// candidate before its release, and a later commit after it.
func packageVersion(version string) string {
	if !numbered.MatchString(version) {
		version = "0.0.0+" + version
	} else {
		version = sinceLastTag.ReplaceAllString(version, "+$1")
	}
	if i := strings.IndexAny(version, "-+"); i >= 0 && version[i] == '-' {
		version = version[:i] + "~" + version[i+1:]
	}
	return strings.NewReplacer("-", ".", "_", ".").Replace(version)
}
