package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/internal/authoring/importer"
)

func importCommand(cmd *kingpin.CmdClause) action {
	name := cmd.Arg("FILE", "The json_exporter configuration, or - for standard input.").Required().String()

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		file, err := openInput(ctx, *name)
		if err != nil {
			return err
		}
		defer file.Close()
		data, err := io.ReadAll(file)
		if err != nil {
			return err
		}
		result, err := importer.Import(*name, data)
		if err != nil {
			return err
		}
		for _, note := range result.Notes {
			fmt.Fprintln(stderr, note)
		}
		if _, err = io.WriteString(stdout, result.YAML); err == nil && result.Metrics == 0 {
			return errors.New("no metric came over")
		}
		return err
	}
}
