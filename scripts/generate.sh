#!/bin/sh
# Brings all that deploy/ takes from alerts/ and dashboards/ up to date.
set -eu
cd "$(dirname "$0")/.."

{
	cat <<-END
		# Generated from alerts/*.rules.yml by \`make generate\`. DO NOT EDIT.
		apiVersion: monitoring.coreos.com/v1
		kind: PrometheusRule
		metadata:
		  name: sidecar
		spec:
		  groups:
	END
	for rules in alerts/*.rules.yml; do
		sed -e '1,/^groups:$/d' -e 's/^./  &/' "$rules"
	done
} >deploy/kubernetes/monitoring/prometheusrule.yaml

# A chart reads only its own directory, but Helm follows links.
files=deploy/helm/sidecar/files
mkdir -p $files
rm -f $files/*
for file in alerts/*.rules.yml dashboards/*.json deploy/kubernetes/injection/policy.yaml; do
	ln -s "../../../../$file" $files/
done
