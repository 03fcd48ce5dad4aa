package main

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/alecthomas/kingpin/v2"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/authoring/configtest"
)

func testCommand(cmd *kingpin.CmdClause) action {
	files := cmd.Arg("FILE", "The test files, or directories with *.test.yml files.").Required().Strings()
	strict := cmd.Flag("strict", "Fail also if a poll has a problem that its test does not expect.").Bool()

	return func(ctx context.Context, stdout, stderr io.Writer) error {
		var failed error
		for _, file := range testFiles(*files) {
			result, err := configtest.Run(ctx, file)
			if *strict {
				result.Failures = append(result.Failures, result.Warnings...)
			} else {
				printWarnings(stderr, &config.Config{Warnings: result.Warnings})
			}
			if err == nil && len(result.Failures) > 0 {
				err = result.Failures
			}
			if err != nil {
				fmt.Fprintln(stderr, err)
				failed = errReported
				continue
			}
			fmt.Fprintf(stdout, "%s: ok (tests: %d)\n", file, result.Tests)
		}
		return failed
	}
}

// testFiles puts its tests in a directory's place. One that has none stays, and fails.
func testFiles(names []string) (files []string) {
	for _, name := range names {
		found, _ := fs.Glob(os.DirFS(name), "*.test.y*ml") // the pattern is valid
		if found == nil {
			files = append(files, name)
		}
		for _, file := range found {
			files = append(files, filepath.Join(name, file))
		}
	}
	return files
}
