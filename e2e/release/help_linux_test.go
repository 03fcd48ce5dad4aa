package release

import (
	"maps"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

var (
	commandLine = regexp.MustCompile(`^[a-z]+`)
	flagLine    = regexp.MustCompile(`^ {4}(?:-\w, | {4})?--(?:\[no-\])?([a-z][a-z.-]*)`)
)

// ownHelp returns the flags of each command, without dashes, as the unpacked binary lists them.
func ownHelp(t *testing.T, root string) map[string][]string {
	t.Helper()
	_, help, _ := strings.Cut(rig.Run(t, exec.Command(root+"/usr/bin/sidecar", "--help-long")), "\nCommands:\n")
	commands, command := map[string][]string{}, ""
	for line := range strings.Lines(help) {
		if name := commandLine.FindString(line); name != "" {
			command, commands[name] = name, nil
		} else if flag := flagLine.FindStringSubmatch(line); flag != nil {
			commands[command] = append(commands[command], flag[1])
		}
	}
	if !slices.Contains(commands["probe"], "strict") {
		t.Fatalf("read only %v from:\n%s", commands, help)
	}
	return commands
}

func TestManPageHasEveryCommandAndFlag(t *testing.T) {
	t.Parallel()
	root := unpackDeb(t, runtime.GOARCH)
	var warnings strings.Builder
	man := exec.Command(rig.Tool(t, "man"), "--warnings", "--local-file", root+"/usr/share/man/man1/sidecar.1.gz")
	man.Stderr, man.Env = &warnings, append(os.Environ(), "MANWIDTH=200", "LC_ALL=C.UTF-8")
	page, err := man.Output()
	if err != nil || warnings.Len() > 0 || !strings.Contains(string(page), "sidecar "+version) {
		t.Fatalf("man: %v\n%s%s", err, &warnings, page)
	}
	for command, flags := range ownHelp(t, root) {
		section := regexp.MustCompile(`(?m)^   ` + command + `\b.*\n(?:(?: {4}.*)?\n)+`).Find(page)
		if section == nil {
			t.Errorf("the man page lacks %s", command)
		}
		for _, flag := range flags {
			if !regexp.MustCompile(`--(\[no-\])?` + regexp.QuoteMeta(flag)).Match(section) {
				t.Errorf("the man page lacks %s --%s", command, flag)
			}
		}
	}
}

func TestCompletionsOfferEveryCommandAndFlag(t *testing.T) {
	t.Parallel()
	root := unpackDeb(t, runtime.GOARCH)
	commands := ownHelp(t, root)
	// Each script stands in for the shell's line editor, and prints what is offered for the last word.
	for shell, script := range map[string]string{
		"bash": `. usr/share/bash-completion/completions/sidecar
			COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _sidecar "$1"; echo "${COMPREPLY[*]}"`,
		"zsh": `words=("$@") CURRENT=$# PREFIX=${@[-1]}
			compset() { false }; _files() { }; compadd() { shift; print -r -- ${(M)@:#$PREFIX*} }
			. usr/share/zsh/vendor-completions/_sidecar`,
	} {
		complete := func(words ...string) []string {
			cmd := exec.Command(rig.Tool(t, shell), append([]string{"-c", script, shell, "usr/bin/sidecar"}, words...)...)
			cmd.Dir = root
			return slices.Sorted(strings.FieldsSeq(rig.Run(t, cmd)))
		}
		if got, want := complete(""), slices.Sorted(maps.Keys(commands)); !slices.Equal(got, want) {
			t.Errorf("%s offers the commands %v, want %v", shell, got, want)
		}
		for command, flags := range commands {
			offered := complete(command, "--")
			for _, flag := range flags {
				if !slices.Contains(offered, "--"+flag) {
					t.Errorf("after %s, %s offers %v without --%s", command, shell, offered, flag)
				}
			}
		}
		for line, want := range map[string]string{"sug": "suggest", "--state.f": "--state.file", "check sug": ""} {
			if got := strings.Join(complete(strings.Fields(line)...), " "); got != want {
				t.Errorf("%s completes %q to %q, want %q", shell, line, got, want)
			}
		}
	}
}
