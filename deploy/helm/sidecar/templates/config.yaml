{{- include "sidecar.check" . -}}
{{- if ne .Values.form "injection" -}}
apiVersion: v1
kind: ConfigMap
{{ include "sidecar.metadata" (list . "" dict) }}
data:
  sidecar.yml: {{ quote .Values.config }}
{{- with .Values.secrets }}
---
apiVersion: v1
kind: Secret
{{ include "sidecar.metadata" (list $ "" dict) }}
data:
  {{- range $name, $content := . }}
  {{ quote $name }}: {{ b64enc $content | quote }}
  {{- end }}
{{- end }}
{{- end }}
