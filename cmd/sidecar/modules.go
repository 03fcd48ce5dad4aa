package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/internal/message/spelling"
	"github.com/sidecar/sidecar/modules"
)

func modulesCommand(cmd *kingpin.CmdClause) action {
	name := cmd.Arg("NAME", "The module to print. By default, they are listed.").String()

	return func(_ context.Context, stdout, _ io.Writer) error {
		if *name == "" {
			return listModules(stdout)
		}
		whole := modules.Prefix + strings.TrimPrefix(*name, modules.Prefix)
		text, ok := modules.Text(whole)
		if !ok {
			return fmt.Errorf("there is no built-in module %q; %s", *name, spelling.Hint(whole, modules.Names()))
		}
		_, err := stdout.Write(text)
		return err
	}
}

func listModules(to io.Writer) error {
	for _, name := range modules.Names() {
		text, _ := modules.Text(name)
		summary, _, _ := bytes.Cut(bytes.TrimPrefix(text, []byte("# ")), []byte("\n"))
		if _, err := fmt.Fprintf(to, "%s  %s\n", name, summary); err != nil {
			return err
		}
	}
	return nil
}
