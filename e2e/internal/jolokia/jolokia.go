// Package jolokia runs JVMs that have a Jolokia agent, for end-to-end tests.
package jolokia

import (
	"fmt"
	"io"
	"net"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

const libraries = "/usr/share/java/jolokia-core.jar:/usr/share/java/json-simple.jar"

// An Agent is a jar of the classes in testdata, with the policy that the manual recommends.
type Agent struct{ jar, policy string }

// Build compiles the agent, which lasts as long as the test.
func Build(t *testing.T) Agent {
	t.Helper()
	classes, jar, source := t.TempDir(), filepath.Join(t.TempDir(), "agent.jar"), rig.Path("e2e/internal/jolokia/testdata")
	rig.Run(t, exec.Command(rig.Tool(t, "javac"), "-J-XX:TieredStopAtLevel=1", "-d", classes, "-cp", libraries, source+"/Agent.java", source+"/App.java"))
	manifest := rig.Write(t, "manifest", "Premain-Class: Agent\nClass-Path: "+strings.ReplaceAll(libraries, ":", " ")+"\n")
	rig.Run(t, exec.Command(rig.Tool(t, "jar"), "cfm", jar, manifest, "-C", classes, "."))
	policy := regexp.MustCompile("(?s)<restrict>.*</restrict>").FindString(rig.Read(t, "docs/jmx.md"))
	return Agent{jar, rig.Write(t, "policy.xml", policy)}
}

// Start runs a JVM with the agent. What is written to input goes to its standard input.
func (a Agent) Start(t *testing.T, args ...string) (jvm *rig.Server, input io.Writer) {
	t.Helper()
	addr := rig.FreeAddr(t)
	_, port, _ := net.SplitHostPort(addr)
	options := []string{"-Xmx64m", "-XX:TieredStopAtLevel=1", fmt.Sprintf("-javaagent:%s=%s,file://%s", a.jar, port, a.policy)}
	cmd := exec.Command(rig.Tool(t, "java"), append(options, args...)...)
	input, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	return rig.Serve(t, cmd, addr, "/jolokia/version"), input
}

// StartApp runs App.java under a collector such as G1GC, and returns once it has registered its beans.
// Each line of its input is how much of the heap to hold, in percent.
func (a Agent) StartApp(t *testing.T, collector string) (*rig.Server, io.Writer) {
	t.Helper()
	jvm, input := a.Start(t, "-XX:+Use"+collector, "-cp", a.jar, "App")
	rig.Eventually(t, "the application", func() error {
		if !strings.Contains(jvm.Log(), "holding 0") {
			return fmt.Errorf("its log is %q", jvm.Log())
		}
		return nil
	})
	return jvm, input
}
