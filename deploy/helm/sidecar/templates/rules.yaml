{{- if .Values.rules.enabled -}}
{{- $groups := list }}
{{- range $file, $_ := .Files.Glob "files/*.rules.yml" }}
  {{- $groups = concat $groups (($.Files.Get $file | fromYaml).groups | default list) }}
{{- end }}
{{- if not $groups }}
  {{- fail "rules: files/ has lost its links to alerts/; use the chart in a release's archive" }}
{{- end -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
{{ include "sidecar.metadata" (list . "" .Values.prometheus.labels) }}
spec:
  groups: {{- toYaml $groups | nindent 4 }}
{{- end }}
