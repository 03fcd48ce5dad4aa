#!/bin/sh
# Rewrites prometheusrule.yaml from alerts/*.rules.yml.
set -eu
cd "$(dirname "$0")"

{
	cat <<-END
		# Generated from alerts/*.rules.yml by generate.sh. DO NOT EDIT.
		apiVersion: monitoring.coreos.com/v1
		kind: PrometheusRule
		metadata:
		  name: sidecar
		spec:
		  groups:
	END
	for rules in ../../../alerts/*.rules.yml; do
		sed -e '1,/^groups:$/d' -e 's/^./  &/' "$rules"
	done
} >prometheusrule.yaml
