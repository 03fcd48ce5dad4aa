package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/internal/builtin"
	"github.com/sidecar/sidecar/internal/message/spelling"
)

func modulesCommand(cmd *kingpin.CmdClause) action {
	name := cmd.Arg("NAME", "The module to print. By default, they are listed.").String()

	return func(_ context.Context, stdout, _ io.Writer) error {
		if *name == "" {
			return listModules(stdout)
		}
		whole := builtin.Prefix + strings.TrimPrefix(*name, builtin.Prefix)
		text, ok := builtin.Text(whole)
		if !ok {
			return fmt.Errorf("there is no built-in module %q; %s", *name, spelling.Hint(whole, builtin.Names()))
		}
		_, err := stdout.Write(text)
		return err
	}
}

func listModules(to io.Writer) error {
	for _, name := range builtin.Names() {
		text, _ := builtin.Text(name)
		summary, _, _ := bytes.Cut(bytes.TrimPrefix(text, []byte("# ")), []byte("\n"))
		if _, err := fmt.Fprintf(to, "%s  %s\n", name, summary); err != nil {
			return err
		}
	}
	return nil
}
