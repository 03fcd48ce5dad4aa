package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/message/pollerr"
)

func suggestCommand(cmd *kingpin.CmdClause) action {
	name := cmd.Flag("name", "The target's name, which also begins each metric's. By default, from the host or the file.").PlaceHolder("NAME").String()
	count := cmd.Flag("polls", "How many times to poll a URL, to see which numbers move.").Default("3").Uint8()
	interval := cmd.Flag("interval", "The time between those polls.").Default("1s").Duration()
	all := cmd.Flag("all", "Print every rule, not only two screens of them; even for a service that has a module.").Bool()
	test := cmd.Flag("test", "Also write a test of the configuration to this file.").PlaceHolder("FILE").String()
	flags := newSampleFlags(cmd)

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		s, err := flags.sampler()
		if err != nil {
			return err
		}
		defer s.close()
		s.from.Name = strings.ToValidUTF8(*name, "")
		first, err := s.first(ctx)
		if !*all && s.from.Request.Target == "" {
			var known []draft.Draft
			if known, err = s.recognise(ctx, first, err); known != nil {
				return s.printKnown(ctx, known, first, *test, stdout, stderr)
			}
		}
		if err != nil {
			return err
		}
		isPage := s.target != nil && !s.from.Request.Unavailable && format.Detect(first.Document.Bytes) == format.HTML
		if first, err = s.begin(first); err != nil && isPage {
			return errors.New("the reply is an HTML page; give only the scheme, host and port to try the usual paths of known services, or check whether it needs a login")
		} else if err != nil {
			return err
		}
		polls := []draft.Poll{first}
		for s.target != nil && len(polls) < int(*count) {
			p := s.next(ctx, *interval)
			if p.Err != nil {
				s.from.Remarks = append(s.from.Remarks, fmt.Sprintf("Poll %d failed, so fewer were compared: %v", len(polls)+1, p.Err))
				break
			}
			polls = append(polls, p)
		}
		d, text, err := suggest.Rules(ctx, s.from, polls, *all)
		if err != nil {
			return err
		}
		for _, remark := range s.from.Remarks {
			fmt.Fprintln(stderr, remark)
		}
		if _, err := io.WriteString(stdout, text); err != nil || *test == "" {
			return err
		}
		return writeTest(ctx, *test, d, first, stdout, stderr)
	}
}

// recognise returns a draft for each service that a module knows: by the first reply or, at a bare origin, by
// those of the modules' usual paths. Its error is the first poll's, with what else was learnt.
func (s *sampler) recognise(ctx context.Context, first draft.Poll, failure error) (known []draft.Draft, _ error) {
	services, r := suggest.Services(), s.from.Request
	if failure == nil {
		if d, ok := suggest.Recognise(ctx, services, s.from, first.Document.Bytes); ok {
			return []draft.Draft{d}, nil
		}
	}
	if r.URL == nil || strings.Trim(r.URL.Path, "/")+r.URL.RawQuery+r.Body != "" || isUnreachable(first.Err) {
		return nil, failure
	}
	replies, locked := map[string]draft.Poll{}, []string{}
	for _, service := range services {
		for _, guess := range service.Guesses(r.URL) {
			p, asked := replies[guess.Ask.String()]
			if !asked {
				target := *s.target
				target.URL, target.Method, target.Body, target.ValidStatusCodes = guess.Ask, http.MethodGet, "", []int{http.StatusOK, http.StatusServiceUnavailable}
				other := &sampler{from: s.from, target: &target}
				p = other.connect(ctx)
				if other.close(); p.Err != nil && strings.Contains(p.Err.Error(), "HTTP status 401") {
					locked = append(locked, guess.Ask.Path)
				}
				replies[guess.Ask.String()] = p
			}
			if d, ok := suggest.Recognise(ctx, []suggest.Service{service}, s.from, p.Document.Bytes); ok && p.Err == nil {
				d.Request.URL = guess.Target
				known = append(known, d)
				break
			}
		}
	}
	if failure == nil && format.Detect(first.Document.Bytes) == format.HTML {
		failure = errors.New("the reply is an HTML page")
	}
	if failure != nil && len(locked) > 0 {
		failure = fmt.Errorf("%w\n%s wants a login; put user:password@ in the URL, or use --header", failure, locked[0])
	} else if failure != nil {
		failure = fmt.Errorf("%w\nno built-in module knows a reply at its usual path here; give the whole URL, and see sidecar modules", failure)
	}
	return known, failure
}

func isUnreachable(err error) bool {
	failure, _ := errors.AsType[*pollerr.Error](err)
	return failure != nil && failure.Reason != pollerr.Status && failure.Reason != pollerr.Limit
}

func (s *sampler) printKnown(ctx context.Context, known []draft.Draft, p draft.Poll, test string, stdout, stderr io.Writer) (err error) {
	text := "targets:\n"
	for i := range known {
		if d := &known[i]; i > 0 && d.Name == known[0].Name { // which --name gave
			d.Name += "-" + path.Base(d.Modules[0])
		}
		text += strings.TrimPrefix(known[i].YAML(), "targets:\n")
	}
	if _, err := io.WriteString(stdout, text+"# For rules drafted from the reply instead, use --all.\n"); err != nil || test == "" {
		return err
	}
	if s.target != nil { // the module may make other requests
		if s.target, err = targetFor(known[0].Request, known[0].Modules...); err != nil {
			return err
		} else if p = s.connect(ctx); p.Err != nil {
			return fmt.Errorf("no test was written: %w", p.Err)
		}
	}
	return writeTest(ctx, test, known[0], p, stdout, stderr)
}

// writeTest names the file that stdout goes to as the configuration or, failing that, one beside the test.
func writeTest(ctx context.Context, name string, d draft.Draft, p draft.Poll, stdout, stderr io.Writer) error {
	configuration := "sidecar.yml"
	if stem, found := strings.CutSuffix(filepath.Base(name), ".test.yml"); found {
		configuration = stem + ".yml"
	}
	if file, err := os.Readlink("/proc/self/fd/1"); err == nil && stdout == os.Stdout && filepath.IsAbs(file) && !strings.HasPrefix(file, "/dev/") {
		dir, _ := filepath.Abs(filepath.Dir(name))
		configuration, _ = filepath.Rel(dir, file) // both are absolute
	}
	text, err := d.Test(ctx, configuration, p)
	if err == nil {
		err = os.WriteFile(name, []byte(text), 0o600) // it holds some of the reply
	}
	if err != nil {
		return fmt.Errorf("no test was written: %w", err)
	}
	fmt.Fprintf(stderr, "With the configuration in %s, run: sidecar test %s\n", filepath.Join(filepath.Dir(name), configuration), name)
	return nil
}
