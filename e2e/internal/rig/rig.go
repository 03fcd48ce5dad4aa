// Package rig runs the sidecar beside real neighbours, on loopback, for
// end-to-end tests. What a test starts stops when the test ends, and its log is
// shown if the test failed. A missing tool fails the test.
//
// Run the tests with -count=1: go test's cache does not see the product's source.
package rig

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// Patience bounds every wait. It is generous because only a failing test uses it up.
const Patience = 90 * time.Second

var root, sharedDir string

// Main runs a package's tests. Call it from TestMain.
func Main(m *testing.M) {
	if err := setUp(); err != nil {
		fmt.Fprintln(os.Stderr, "rig:", err)
		os.Exit(1)
	}
	code := m.Run()
	os.RemoveAll(sharedDir)
	os.Exit(code)
}

func setUp() error {
	out, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return fmt.Errorf("finding the e2e module: %w", err)
	}
	root = filepath.Dir(filepath.Dir(strings.TrimSpace(string(out))))
	if sharedDir, err = os.MkdirTemp("", "sidecar-e2e-"); err != nil {
		return err
	}
	// These tests mostly wait, so more of them than there are cores can run at
	// once. A -parallel on the command line is parsed later, and wins.
	return flag.Set("test.parallel", "8")
}

// Path turns a path relative to the top of the checkout into an absolute one.
func Path(rel string) string {
	if root == "" {
		panic("rig: call rig.Main from TestMain")
	}
	return filepath.Join(root, rel)
}

// SharedDir returns a temporary directory that lasts for all of a package's tests.
func SharedDir() string { return sharedDir }

// Read returns the text of a file, named relative to the top of the checkout.
func Read(t testing.TB, rel string) string {
	t.Helper()
	data, err := os.ReadFile(Path(rel))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// Example returns the first YAML example that holds a word, in a page of the manual.
func Example(t testing.TB, page, word string) string {
	t.Helper()
	for _, block := range strings.Split(Read(t, page), "```yaml\n")[1:] {
		if example, _, _ := strings.Cut(block, "```"); strings.Contains(example, word) {
			return example
		}
	}
	t.Fatalf("%s has no example with %s", page, word)
	return ""
}

// Glob returns the checkout's files that match, relative to its top. No match fails the test.
func Glob(t testing.TB, pattern string) []string {
	t.Helper()
	names, err := fs.Glob(os.DirFS(Path(".")), pattern)
	if err != nil || len(names) == 0 {
		t.Fatalf("no file matches %s (error: %v)", pattern, err)
	}
	return names
}

// Write puts text in a new temporary directory and returns the file's path.
func Write(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Replace applies old, new pairs to text. An old string that does not occur
// fails the test, so a shipped file cannot drift away from its test unnoticed.
func Replace(t testing.TB, text string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			t.Fatalf("no %q to replace in:\n%s", pairs[i], text)
		}
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// Eventually calls check until it returns nil. After Patience it fails the test
// with the last error.
func Eventually(t testing.TB, what string, check func() error) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("waited %s for %s: %v", Patience, what, err)
		}
		time.Sleep(100 * time.Millisecond)
	}
}

var build = sync.OnceValues(func() (string, error) {
	binary := filepath.Join(sharedDir, "sidecar")
	// Built as a release is, which also shares its compiled packages with the release tests.
	cmd := exec.Command("go", "build", "-trimpath", "-o", binary, "./cmd/sidecar")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	cmd.Dir = Path(".")
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the sidecar: %w\n%s", err, out)
	}
	return binary, nil
})

// Binary returns the path of the sidecar, built from the checkout on first use.
func Binary(t testing.TB) string {
	t.Helper()
	binary, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return binary
}
