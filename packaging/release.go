package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	homepage = "https://github.com/sidecar/sidecar"
	summary  = "monitor JSON endpoints and export them to Prometheus"
)

type platform struct{ os, arch string }

// A release says what to build, and how to stamp it.
type release struct {
	version, revision string
	date              time.Time // the commit's, so that a rebuild changes nothing
	platforms         []platform
	dist              string
}

var validVersion = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+_-]*$`)

func newRelease(getenv func(string) string) (release, error) {
	seconds, _ := strconv.ParseInt(git("log", "-1", "--format=%ct"), 10, 64) // 0 outside a checkout
	r := release{
		version:  strings.TrimPrefix(cmp.Or(getenv("VERSION"), git("describe", "--tags", "--always", "--dirty"), "devel"), "v"),
		revision: cmp.Or(git("rev-parse", "HEAD"), "unknown"),
		date:     time.Unix(seconds, 0).UTC(),
		dist:     cmp.Or(getenv("DIST"), "dist"),
	}
	if !validVersion.MatchString(r.version) {
		return r, fmt.Errorf("version %q cannot be part of a file name; set VERSION to something like 1.2.3", r.version)
	}
	known, err := output(exec.Command("go", "tool", "dist", "list"))
	if err != nil {
		return r, err
	}
	for name := range strings.FieldsSeq(cmp.Or(strings.TrimSpace(getenv("PLATFORMS")), "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64")) {
		if !slices.Contains(strings.Fields(string(known)), name) {
			return r, fmt.Errorf("there is no platform %q; choose PLATFORMS from `go tool dist list`", name)
		}
		system, arch, _ := strings.Cut(name, "/")
		if on := (platform{system, arch}); !slices.Contains(r.platforms, on) {
			r.platforms = append(r.platforms, on)
		}
	}
	return r, nil
}

// git returns nothing where there is no repository to ask.
func git(args ...string) string {
	out, err := exec.Command("git", args...).Output()
	if err != nil {
		return ""
	}
	return strings.TrimSpace(string(out))
}

// output runs cmd, and puts its complaints in the error.
func output(cmd *exec.Cmd) ([]byte, error) {
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", cmd, err, &complaints)
	}
	return out, nil
}
