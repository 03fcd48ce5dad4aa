package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest"
	"github.com/sidecar/sidecar/internal/format"
)

// sampleFlags say where suggest, eval and explore get their replies.
type sampleFlags struct {
	headers                               *[]string
	body, caFile, configFile, name, where *string
	format                                *string
}

func newSampleFlags(cmd *kingpin.CmdClause) sampleFlags {
	return sampleFlags{
		headers:    cmd.Flag("header", "A header to send. May be repeated.").PlaceHolder(`"NAME: VALUE"`).Strings(),
		body:       cmd.Flag("body", "A body to POST.").PlaceHolder("TEXT").String(),
		caFile:     cmd.Flag("ca-file", "The certificates to trust, in PEM.").PlaceHolder("FILE").String(),
		configFile: cmd.Flag("config.file", "Poll a target of this configuration, with its login and pages, in place of a URL.").PlaceHolder("FILE").String(),
		name:       cmd.Flag("target", "Which target, if that file has several.").PlaceHolder("NAME").String(),
		format:     cmd.Flag("format", "The reply's format, if it is not detected: "+strings.Join(format.Names(), ", ")+".").PlaceHolder("NAME").Enum(format.Names()...),
		where:      cmd.Arg("URL|FILE", "The document: an http or https URL, a file, or - for standard input.").String(),
	}
}

// target returns the target to poll, or nil for a file, and notes the origin in from.
func (f sampleFlags) target(from *suggest.Source) (*config.Target, error) {
	isURL := strings.Contains(*f.where, "://")
	switch {
	case *f.configFile == "" && *f.name != "":
		return nil, errors.New("--target needs --config.file")
	case *f.configFile == "" && *f.where == "":
		return nil, errors.New("required argument 'URL|FILE' not provided; or use --config.file")
	case *f.configFile != "" && *f.where != "":
		return nil, errors.New("give either --config.file or a URL or file, not both")
	case !isURL && (len(*f.headers) > 0 || *f.body != "" || *f.caFile != ""):
		return nil, errors.New("--header, --body and --ca-file need a URL, which begins with http:// or https://")
	case *f.configFile != "" && *f.format != "":
		return nil, errors.New("with --config.file, the target says what the format is")
	case *f.configFile != "":
		return f.configured(&from.Request)
	case !isURL:
		from.File = *f.where
		return nil, nil
	}
	if err := f.describe(&from.Request); err != nil {
		return nil, err
	}
	return targetFor(from.Request)
}

func (f sampleFlags) configured(from *draft.Request) (*config.Target, error) {
	cfg, err := config.Load(*f.configFile)
	if err != nil {
		return nil, err
	}
	t, err := findTarget(cfg, *f.name)
	if err != nil {
		return nil, err
	}
	if t.Name == "" {
		return nil, errors.New("a module has no url to poll; name a target with --target")
	}
	from.Target, from.URL, from.Body, from.Header = t.Name, t.URL, string(t.Body), http.Header{}
	for name, value := range t.Headers {
		from.Header.Set(name, string(value))
	}
	return t, nil
}

// describe reads the flags of a URL. No error quotes the URL or a header, which may hold secrets.
func (f sampleFlags) describe(from *draft.Request) error {
	u, err := url.Parse(strings.TrimSpace(*f.where))
	switch {
	case err != nil:
		return errors.New("the URL cannot be parsed; check its host and port, and percent-encode special characters in a password")
	case u.Scheme != "http" && u.Scheme != "https", u.Hostname() == "":
		return errors.New("the URL must begin with http:// or https:// and a host")
	}
	u.RawQuery = strings.ReplaceAll(u.RawQuery, " ", "%20")
	from.URL, from.Body, from.Header = u, *f.body, http.Header{}
	for i, header := range *f.headers {
		name, value, found := strings.Cut(header, ":")
		if !found || name == "" || strings.ContainsAny(name, " \t=") {
			return fmt.Errorf(`--header %d must be "NAME: VALUE"`, i+1)
		}
		from.Header.Set(name, strings.TrimSpace(value))
	}
	if *f.caFile != "" { // a configuration's files are relative to it, and it may be saved anywhere
		from.CAFile, err = filepath.Abs(*f.caFile)
	}
	return err
}

// targetFor loads a request as a target, so that it is checked as one.
func targetFor(r draft.Request, modules ...string) (*config.Target, error) {
	literal := func(text string) string { return strconv.Quote(strings.ReplaceAll(text, "${", "$${")) }
	settings := "name: sample, timeout: 10s, url: " + literal(r.URL.String()) + ", module: [" + strings.Join(modules, ",") + "], headers: {"
	for name := range r.Header {
		settings += strconv.Quote(name) + ": " + literal(r.Header.Get(name)) + ","
	}
	if settings += "}"; r.Body != "" {
		settings += ", body: " + literal(r.Body)
	}
	if r.CAFile != "" {
		settings += ", http_client_config: {tls_config: {ca_file: " + literal(r.CAFile) + "}}"
	}
	cfg, err := config.Parse("flags", []byte("targets: [{"+settings+"}]"))
	if problems, ok := errors.AsType[config.Problems](err); ok {
		return nil, errors.New(strings.TrimPrefix(problems[0].Message, `target "sample": `))
	} else if err != nil {
		return nil, err
	}
	return cfg.Targets[0], nil
}
