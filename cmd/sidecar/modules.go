package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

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
	table := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	for _, name := range modules.Names() {
		d := modules.Describe(name)
		fmt.Fprintf(table, "%s\t%s\n", name, d.Summary)
		if len(d.URLs) > 0 {
			fmt.Fprintf(table, "\t%s\n", d.URLs[0])
		}
	}
	fmt.Fprintln(table, "\nsidecar modules NAME says what to switch on in the service, the rights needed and the versions tried, and prints the rules.")
	return table.Flush()
}
