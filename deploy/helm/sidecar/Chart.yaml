apiVersion: v2
name: sidecar
description: Monitors JSON endpoints for Prometheus, as a sharded fleet or inside pods of your own.
type: application
version: 0.1.0
appVersion: 0.1.0
home: https://github.com/sidecar/sidecar
