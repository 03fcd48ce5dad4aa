#!/bin/sh
# Builds a release. packaging/main.go lists the settings.
set -eu
cd "$(dirname "$0")/../packaging"
exec go run .
