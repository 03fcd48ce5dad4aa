#!/usr/bin/env bash
# Builds release archives and their checksums. Settings, from the environment:
#   VERSION    default: from `git describe`; a leading v is dropped
#   PLATFORMS  OS/ARCH pairs, separated by spaces
#   DIST       output directory, relative to the checkout; default: dist
set -euo pipefail
cd "$(dirname "$0")/.."

version=${VERSION:-$(git describe --tags --always --dirty 2>/dev/null || echo devel)}
version=${version#v}
platforms=${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64}
dist=${DIST:-dist}

if [[ ! $version =~ ^[0-9A-Za-z][0-9A-Za-z.+_-]*$ ]]; then
	echo "dist.sh: version '$version' cannot be part of a file name; set VERSION to something like 1.2.3" >&2
	exit 1
fi
for platform in $platforms; do
	if ! grep -qxF -- "$platform" <<<"$(go tool dist list)"; then
		echo "dist.sh: Go has no platform '$platform'; choose PLATFORMS from 'go tool dist list'" >&2
		exit 1
	fi
done

# The date is the commit's, so that one commit always gives the same binary.
revision=$(git rev-parse HEAD 2>/dev/null || echo unknown)
date=$(TZ=UTC git log -1 --date=format-local:%Y%m%d-%H:%M:%S --format=%cd 2>/dev/null || echo unknown)
stamp=github.com/prometheus/common/version
ldflags="-s -w -X $stamp.Version=$version -X $stamp.Revision=$revision -X $stamp.BuildDate=$date"

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$dist"

archives=()
for platform in $platforms; do
	name=sidecar-$version.${platform/\//-}
	mkdir -p "$stage/$name/alerts" "$stage/$name/dashboards"
	CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} \
		go build -trimpath -ldflags "$ldflags" -o "$stage/$name/" ./cmd/sidecar
	cp LICENSE "$stage/$name/"
	cp alerts/*.yml "$stage/$name/alerts/"
	cp dashboards/*.json "$stage/$name/dashboards/"
	tar -czf "$dist/$name.tar.gz" -C "$stage" "$name"
	archives+=("$name.tar.gz")
done

cd "$dist"
if command -v sha256sum >/dev/null; then
	sha256sum "${archives[@]}"
else
	shasum -a 256 "${archives[@]}" # macOS
fi | tee sha256sums.txt
