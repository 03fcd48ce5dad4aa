{{- if eq .Values.form "fleet" -}}
apiVersion: apps/v1
kind: StatefulSet
{{ include "sidecar.metadata" (list . "" dict) }}
spec:
  replicas: {{ int .Values.shards }}
  serviceName: {{ include "sidecar.name" . | quote }}
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- include "sidecar.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "sidecar.selector" . | fromYaml) (.Values.podLabels | default dict) | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      automountServiceAccountToken: false
      securityContext: {{- toYaml .Values.podSecurityContext | nindent 8 }}
      {{- range $key := list "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- with get $.Values $key }}
      {{ $key }}: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- end }}
      containers:
        {{- include "sidecar.container" . | nindent 8 }}
          # Stops a rollout at the first shard that cannot start.
          readinessProbe:
            httpGet: {path: /-/ready, port: sidecar-metrics}
      volumes: {{- include "sidecar.volumes" . | nindent 8 }}
  {{- if .Values.persistence.enabled }}
  volumeClaimTemplates:
    - metadata: {name: sidecar-state}
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.persistence.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ .Values.persistence.size }}}
  {{- end }}
---
# Headless, so that each shard has a name of its own.
apiVersion: v1
kind: Service
{{ include "sidecar.metadata" (list . "" dict) }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "sidecar.selector" . | nindent 4 }}
  ports:
    - {name: http, port: 10464, targetPort: sidecar-metrics}
{{- end }}
