#!/bin/sh
# The monitors' state goes only with the configuration, at dpkg's purge.
set -e

if [ "$1" = purge ]; then
	rm -rf "${DPKG_ROOT:-}/var/lib/sidecar"
fi
if [ -d "${DPKG_ROOT:-}/run/systemd/system" ]; then
	systemctl daemon-reload || true
fi
