// Package tutorial runs the commands of docs/tutorial.md.
package tutorial

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

// A step is a block of commands, and the lines that the page says it prints.
var step = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:```text\n(.*?)```)?")

func TestTheTutorial(t *testing.T) {
	page := rig.Replace(t, rig.Read(t, "docs/tutorial.md"),
		"127.0.0.1:8080", rig.FreeAddr(t), "127.0.0.1:10464", rig.FreeAddr(t), "127.0.0.1:9095", rig.FreeAddr(t))
	steps := step.FindAllStringSubmatch(page, -1)
	if len(steps) < 10 {
		t.Fatalf("found %d steps, want at least 10", len(steps))
	}
	sh := startShell(t)
	for _, s := range steps {
		commands, want := s[1], s[2]
		status := sh.run(commands)
		rig.Eventually(t, "this to print\n"+want+"\n"+commands, func() error {
			if status == "0" && shows(sh.output(), want) {
				return nil
			}
			err := fmt.Errorf("exit status %s:\n%s", status, sh.output())
			if !strings.Contains(commands, " &\n") { // a reader would try again, but start no second server
				status = sh.run(commands)
			}
			return err
		})
	}
	sh.run("wait") // the last step has stopped all that the others started
}

// shows reports whether output has each line of want, where … stands for any text.
func shows(output, want string) bool {
	for line := range strings.Lines(want) {
		pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(line)), "…", ".*")
		if !regexp.MustCompile("(?m)^" + pattern).MatchString(output) {
			return false
		}
	}
	return true
}

// A shell is the reader's one terminal.
type shell struct {
	t        *testing.T
	input    io.Writer
	statuses *bufio.Scanner
	logs     string
	runs     int
}

func startShell(t *testing.T) *shell {
	cmd := exec.Command("bash")
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(rig.Binary(t))+":/usr/sbin:"+os.Getenv("PATH"))
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	statuses, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // the shell, and whatever a failure left running
		_ = cmd.Wait()
	})
	return &shell{t: t, input: input, statuses: bufio.NewScanner(statuses), logs: t.TempDir()}
}

// run returns the exit status of the last command.
func (s *shell) run(commands string) string {
	s.runs++
	fmt.Fprintf(s.input, "{\n%s\n} >%q 2>&1 </dev/null; echo $?\n", commands, s.log())
	if !s.statuses.Scan() {
		s.t.Fatalf("the shell ended at:\n%s", commands)
	}
	return s.statuses.Text()
}

func (s *shell) log() string { return filepath.Join(s.logs, fmt.Sprint(s.runs)) }

// output returns what the last run has printed so far.
func (s *shell) output() string {
	text, err := os.ReadFile(s.log())
	if err != nil {
		s.t.Fatal(err)
	}
	return string(text)
}
