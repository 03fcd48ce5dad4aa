#!/bin/sh
# An upgrade runs this too. On a removal, dpkg passes "remove" and rpm passes 0.
# dpkg leaves the unit enabled until a purge, so that a reinstall starts it again.
set -e

if [ -d "${DPKG_ROOT:-}/run/systemd/system" ]; then
	case $1 in
	remove) deb-systemd-invoke stop sidecar.service || true ;;
	0) systemctl disable --now sidecar.service || true ;;
	esac
fi
