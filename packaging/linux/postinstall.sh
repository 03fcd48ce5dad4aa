#!/bin/sh
# Shared by dpkg and rpm. A first install starts nothing, since there is nothing to watch yet.
set -e

if command -v systemd-sysusers >/dev/null; then
	systemd-sysusers ${DPKG_ROOT:+"--root=$DPKG_ROOT"} sidecar.conf
fi
if [ -d "${DPKG_ROOT:-}/run/systemd/system" ]; then
	systemctl daemon-reload || true
	case $1 in
	[0-9]*) systemctl try-restart sidecar.service || true ;; # rpm passes a count
	*) deb-systemd-invoke restart sidecar.service || true ;; # if it runs or is enabled, and policy-rc.d agrees
	esac
fi
