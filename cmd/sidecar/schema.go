package main

import (
	"context"
	"io"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/internal/authoring/schema"
)

func schemaCommand(*kingpin.CmdClause) action {
	return func(_ context.Context, stdout, _ io.Writer) error {
		text, err := schema.JSON()
		if err == nil {
			_, err = stdout.Write(text)
		}
		return err
	}
}
