package release

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

// contents describes an image's files by path. It leaves out directories that are root's.
type contents map[string]string

func (c contents) add(name, owner string, mode os.FileMode, data []byte) {
	if !mode.IsDir() || owner != "0:0" {
		c[path.Join("/", name)] = fmt.Sprintf("owner %s, directory %t, executable %t, %x", owner, mode.IsDir(), mode&0o100 != 0, sha256.Sum256(data))
	}
}

func (i image) contents(t *testing.T) contents {
	t.Helper()
	c := contents{}
	for _, layer := range i.layers {
		unzipped, err := gzip.NewReader(bytes.NewReader(read(t, layer)))
		if err != nil {
			t.Fatal(err)
		}
		for archive := tar.NewReader(unzipped); ; {
			header, err := archive.Next()
			if errors.Is(err, io.EOF) {
				break
			}
			data, readErr := io.ReadAll(archive)
			if err := cmp.Or(err, readErr); err != nil {
				t.Fatal(err)
			}
			c.add(header.Name, fmt.Sprintf("%d:%d", header.Uid, header.Gid), header.FileInfo().Mode(), data)
		}
	}
	return c
}

// copyContext copies what .dockerignore lets in, which is a list of top-level names less some patterns.
func copyContext(t *testing.T, to string) {
	t.Helper()
	args := []string{"sh", to}
	var included []string
	for line := range strings.Lines(rig.Read(t, ".dockerignore")) {
		switch line = strings.TrimSpace(line); {
		case line == "*" || strings.HasPrefix(line, "#"):
		case strings.HasPrefix(line, "!"):
			included = append(included, line[1:])
		case strings.HasPrefix(line, "**/"):
			args = append(args, "--exclude="+line[3:])
		default:
			t.Fatalf(".dockerignore: this test cannot follow %q", line)
		}
	}
	cmd := exec.Command("sh", slices.Concat([]string{"-c", `to=$1; shift; mkdir -p "$to" && tar -c "$@" | tar -xC "$to"`}, args, included)...)
	cmd.Dir = rig.Path(".")
	rig.Run(t, cmd)
}

// followDockerfile does what an engine would, with this machine's Go and a directory for the first stage's /.
func followDockerfile(t *testing.T, buildArgs map[string]string) (imageConfig, contents) {
	t.Helper()
	stage := t.TempDir()
	copyContext(t, stage+"/src")
	config, files := imageConfig{ExposedPorts: map[string]struct{}{}, Labels: map[string]string{}}, contents{}
	declared := map[string]string{}
	for line := range strings.Lines(strings.ReplaceAll(rig.Read(t, "Dockerfile"), "\\\n", "")) {
		verb, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		words := strings.Fields(os.Expand(rest, func(name string) string { return declared[name] }))
		var err error
		switch verb {
		case "", "#", "WORKDIR":
		case "FROM":
			clear(declared)
		case "ARG":
			for _, word := range words {
				name, value, _ := strings.Cut(word, "=")
				declared[name] = cmp.Or(buildArgs[name], value)
			}
		case "RUN":
			cmd := exec.Command("sh", "-c", strings.ReplaceAll(rest, "/out/", stage+"/out/"))
			cmd.Dir, cmd.Env = stage+"/src", os.Environ()
			for name, value := range declared {
				cmd.Env = append(cmd.Env, name+"="+value)
			}
			rig.Run(t, cmd)
		case "COPY":
			if words[0] == "--from=build" {
				copyFromStage(t, files, stage, words[1:])
			}
		case "LABEL":
			for _, word := range words {
				name, value, _ := strings.Cut(word, "=")
				config.Labels[name] = value
			}
		case "USER":
			config.User = rest
		case "EXPOSE":
			config.ExposedPorts[rest+"/tcp"] = struct{}{}
		case "ENTRYPOINT":
			err = json.Unmarshal([]byte(rest), &config.Entrypoint)
		case "CMD":
			err = json.Unmarshal([]byte(rest), &config.Cmd)
		default:
			err = errors.New("this test cannot follow it")
		}
		if err != nil {
			t.Fatalf("Dockerfile: %s: %v", line, err)
		}
	}
	return config, files
}

func copyFromStage(t *testing.T, files contents, stage string, words []string) {
	t.Helper()
	owner := "0:0"
	if chown, found := strings.CutPrefix(words[0], "--chown="); found {
		owner, words = chown, words[1:]
	}
	source := filepath.Join(stage, words[0])
	info, err := os.Stat(source)
	if err != nil {
		t.Fatal(err)
	}
	var data []byte
	if !info.IsDir() {
		data = read(t, source)
	}
	files.add(words[1], owner, info.Mode(), data)
}

var buildDate = regexp.MustCompile(`build date: +(\S+)`)

func TestImageEqualsTheDockerfiles(t *testing.T) {
	t.Parallel()
	i := images(t)[runtime.GOARCH]
	stamps := rig.Run(t, exec.Command(untar(t, i.layers...)+"/bin/sidecar", "--version"))
	config, want := followDockerfile(t, map[string]string{
		"TARGETOS": "linux", "TARGETARCH": runtime.GOARCH, "VERSION": version,
		"REVISION": i.config.Labels["org.opencontainers.image.revision"],
		"DATE":     buildDate.FindStringSubmatch(stamps)[1],
	})
	if !reflect.DeepEqual(i.config, config) {
		t.Errorf("the image is configured as\n%+v\nand the Dockerfile's as\n%+v", i.config, config)
	}
	if got := i.contents(t); !maps.Equal(got, want) || len(got) == 0 {
		t.Errorf("the image holds\n%v\nand the Dockerfile's\n%v", got, want)
	}
}
