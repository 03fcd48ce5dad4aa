package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/explore"
)

func evalCommand(cmd *kingpin.CmdClause) action {
	var q explore.Query
	cmd.Arg("PATH|EXPRESSION", "What to read, such as queues.*.size or heap.used / heap.max.").Required().StringVar(&q.Text)
	cmd.Flag("each", "A path, for each of whose matches the expression is evaluated.").PlaceHolder("PATH").StringVar(&q.Path)
	cmd.Flag("mbean", "The beans in which the path starts, for a JMX reply.").PlaceHolder("PATTERN").StringVar(&q.MBean)
	cmd.Flag("parse", "How to read a text as a number, such as duration or bytes.").PlaceHolder("NAME").StringVar(&q.Parse)
	labels := cmd.Flag("label", "A label, as in labels_from. May be repeated.").PlaceHolder("NAME=PATH").StringMap()
	flags := newSampleFlags(cmd)

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		s, err := flags.sampler()
		if err != nil {
			return err
		}
		defer s.close()
		first, err := s.open(ctx)
		if err != nil {
			return err
		}
		polls, needsTwo := []draft.Poll{first}, regexp.MustCompile(`\b(rate|increase)\(`).MatchString(q.Text)
		if needsTwo && s.target == nil {
			return errors.New("a rate or an increase needs two polls; give a URL")
		} else if needsTwo {
			polls = append(polls, s.next(ctx, time.Second))
		}
		for name, path := range *labels {
			q.Labels = append(q.Labels, draft.Label{Name: name, Path: path})
		}
		answer, err := explore.Evaluate(ctx, s.from.Draft, q, polls)
		if err != nil {
			return err
		}
		for _, r := range answer.Results {
			line := strings.TrimPrefix("{"+string(r.Labels)+"} ", "{} ") + r.Text
			fmt.Fprintln(stdout, strings.TrimPrefix(draft.Comment(line), "# "))
		}
		for _, message := range slices.Concat(answer.Problems, answer.Warnings) {
			fmt.Fprintln(stderr, message)
		}
		switch {
		case answer.Problems != nil:
			return errReported
		case answer.Results == nil:
			return errors.New("nothing matches")
		}
		return nil
	}
}
