#!/bin/sh
# An upgrade runs this too. On a removal, dpkg passes "remove" and rpm passes 0.
set -e

if { [ "$1" = remove ] || [ "$1" = 0 ]; } && [ -d "${DPKG_ROOT:-}/run/systemd/system" ]; then
	systemctl disable --now sidecar.service || true
fi
