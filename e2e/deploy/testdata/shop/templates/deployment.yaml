apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
spec:
  selector:
    matchLabels: {app: shop}
  template:
    metadata:
      labels: {app: shop, sidecar-metrics: "true"}
    spec:
      initContainers:
        {{- include "sidecar.native" .Subcharts.sidecar | nindent 8 }}
      volumes:
        {{- include "sidecar.volumes" .Subcharts.sidecar | nindent 8 }}
      containers:
        - name: shop
          image: shop
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
