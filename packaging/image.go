package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/layout"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/types"
)

// image is the Dockerfile's last stage. A test holds the two equal.
func (r release) image(on platform, p *parts) (v1.Image, error) {
	var content bytes.Buffer
	err := writeTar(&content, []file{
		{name: "bin/sidecar", mode: 0o755, data: p.binaries[on]},
		{name: "etc/ssl/certs/ca-certificates.crt", mode: 0o644, data: p.certificates},
		{name: "LICENSE", mode: 0o644, data: p.license},
		{name: "var/lib/sidecar", mode: fs.ModeDir | 0o755, owner: 65532},
	}, r.date)
	if err != nil {
		return nil, err
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content.Bytes())), nil }
	layer, err := tarball.LayerFromOpener(open, tarball.WithMediaType(types.OCILayer), tarball.WithCompressionLevel(6), tarball.WithCompressedCaching)
	if err != nil {
		return nil, err
	}
	scratch, err := mutate.ConfigFile(mutate.ConfigMediaType(mutate.MediaType(empty.Image, types.OCIManifestSchema1), types.OCIConfigJSON), &v1.ConfigFile{
		OS: on.os, Architecture: on.arch, Created: v1.Time{Time: r.date}, RootFS: v1.RootFS{Type: "layers"},
		Config: v1.Config{
			User:         "65532:65532",
			ExposedPorts: map[string]struct{}{"10464/tcp": {}},
			Entrypoint:   []string{"/bin/sidecar"},
			Cmd:          []string{"--config.file=/etc/sidecar/sidecar.yml"},
			Labels: map[string]string{
				"org.opencontainers.image.source":   homepage,
				"org.opencontainers.image.version":  r.version,
				"org.opencontainers.image.revision": r.revision,
			},
		},
	})
	if err != nil {
		return nil, err
	}
	return mutate.Append(scratch, mutate.Addendum{Layer: layer, History: v1.History{Created: v1.Time{Time: r.date}, CreatedBy: "make dist"}})
}

func (r release) imageTag() string { return strings.ReplaceAll(r.version, "+", "_") }

// writeImage writes an OCI layout that holds one image for all the platforms.
// Docker's older store knows no such image, and loads manifest.json instead,
// which tags each platform's apart.
func (r release) writeImage(w io.Writer, platforms []platform, p *parts) error {
	tag := r.imageTag()
	var index v1.ImageIndex = empty.Index
	var forDocker tarball.Manifest
	for _, on := range platforms {
		image, err := r.image(on, p)
		if err != nil {
			return err
		}
		manifest, err := image.Manifest()
		if err != nil {
			return err
		}
		index = mutate.AppendManifests(index, mutate.IndexAddendum{Add: image, Descriptor: v1.Descriptor{Platform: &v1.Platform{OS: on.os, Architecture: on.arch}}})
		forDocker = append(forDocker, tarball.Descriptor{
			Config:   blobName(manifest.Config),
			Layers:   []string{blobName(manifest.Layers[0])},
			RepoTags: []string{"sidecar:" + tag + "-" + on.arch},
		})
	}

	dir := filepath.Join(p.stage, "image")
	oci, err := layout.Write(dir, empty.Index)
	if err != nil {
		return err
	}
	names := map[string]string{"org.opencontainers.image.ref.name": tag, "io.containerd.image.name": "docker.io/library/sidecar:" + tag}
	manifest, err := json.Marshal(forDocker)
	if err := cmp.Or(err, oci.AppendIndex(index, layout.WithAnnotations(names)), oci.WriteFile("manifest.json", manifest, 0o644)); err != nil {
		return err
	}
	files, err := readTree(os.DirFS(dir))
	if err != nil {
		return err
	}
	return writeTar(w, files, r.date)
}

func blobName(d v1.Descriptor) string { return path.Join("blobs", d.Digest.Algorithm, d.Digest.Hex) }

func readTree(tree fs.FS) ([]file, error) {
	var files []file
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(tree, name)
		files = append(files, file{name: name, mode: 0o644, data: data})
		return err
	})
	return files, err
}
