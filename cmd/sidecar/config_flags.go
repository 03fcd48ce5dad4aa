package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/server/reload"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
	"github.com/sidecar/sidecar/modules"
)

// configFlags name a configuration: files, one target given by flags, or both.
type configFlags struct {
	command      string
	files, named []string
	url, name    string
	hasURL       bool
	modules      []string
}

func declareConfigFlags(cmd *kingpin.CmdClause) *configFlags {
	f := &configFlags{command: cmd.FullCommand()}
	cmd.Arg("FILE", "The configuration: files, or directories of them.").StringsVar(&f.files)
	cmd.Flag("config.file", "The same as FILE. Repeatable.").PlaceHolder("FILE").StringsVar(&f.named)
	cmd.Flag("url", "The URL of one target, which then needs no file.").PlaceHolder("URL").IsSetByUser(&f.hasURL).StringVar(&f.url)
	cmd.Flag("module", "A module for that target, such as builtin/nginx. Repeatable.").PlaceHolder("NAME").StringsVar(&f.modules)
	cmd.Flag("name", "That target's name. By default, its first module's.").PlaceHolder("NAME").StringVar(&f.name)
	return f
}

// target returns the name of the target that the flags give, or "" if they give none.
func (f *configFlags) target() string {
	switch {
	case len(f.modules) > 0:
		return cmp.Or(f.name, strings.TrimPrefix(f.modules[0], modules.Prefix), "target")
	case f.hasURL:
		return cmp.Or(f.name, "target")
	}
	return ""
}

// input fails only for a mistake in how the command is written. What the flags' values say is left to the loader.
func (f *configFlags) input() (reload.Input, error) {
	in := reload.Input{Paths: slices.Concat(f.named, f.files)}
	switch {
	case len(f.named) > 0 && len(f.files) > 0 && f.command != "check":
		return in, errors.New("the configuration is named twice, as FILE and with --config.file; remove one")
	case slices.ContainsFunc(f.files, func(name string) bool { return strings.Contains(name, "://") }):
		return in, errors.New("FILE is a configuration, not a URL; write --url and --module for a known service, or use sidecar suggest to write a file")
	case f.target() == "" && f.name != "":
		return in, errors.New("--name is for the target of --url and --module; to choose among a file's, use --target")
	case f.target() == "" && len(in.Paths) == 0:
		return in, fmt.Errorf("name the configuration, as in sidecar %s sidecar.yml, or with --config.file; or give --url and --module", f.command)
	case f.target() != "":
		in.Flags = f.file()
	}
	return in, nil
}

// file spells the flags' target as a configuration would.
func (f *configFlags) file() *config.File {
	text := "targets: [{name: " + yamlfile.Quote(f.target()) + ", module: ["
	for _, name := range f.modules {
		text += yamlfile.Quote(name) + ","
	}
	if text += "]"; f.url != "" {
		text += ", url: " + yamlfile.Quote(strings.ReplaceAll(f.url, "${", "$${")) // expanding is the shell's job
	}
	return &config.File{Name: "command line", Data: []byte(text + "}]\n")}
}

// load is for a command that reads the configuration once. Unless it will poll, the flags' target needs no --url.
func (f *configFlags) load(polls bool) (*config.Config, error) {
	if !polls && f.url == "" && len(f.modules) > 0 {
		f.url = "http://localhost/"
	}
	in, err := f.input()
	if err != nil {
		return nil, err
	}
	files, err := in.Read()
	if err != nil {
		return nil, err
	}
	return config.ParseFiles(files...)
}
