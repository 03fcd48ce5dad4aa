#!/bin/sh
# The monitors' state goes only with the configuration, at dpkg's purge.
set -e

if [ "$1" = purge ]; then
	rm -rf "${DPKG_ROOT:-}/var/lib/sidecar"
	# systemctl cannot disable a unit whose file is gone.
	rm -f "${DPKG_ROOT:-}/etc/systemd/system/multi-user.target.wants/sidecar.service"
fi
if [ -d "${DPKG_ROOT:-}/run/systemd/system" ]; then
	systemctl daemon-reload || true
fi
