{{- if .Values.dashboards.enabled -}}
{{- if not (.Files.Get "files/fleet.json" | fromJson).panels }}
  {{- fail "dashboards: files/ has lost its links to dashboards/; use the chart in a release's archive" }}
{{- end -}}
apiVersion: v1
kind: ConfigMap
{{ include "sidecar.metadata" (list . "-dashboards" .Values.dashboards.labels) }}
data:
  {{- /* Grafana's loader puts the files of all ConfigMaps in one directory. */}}
  {{- range $file, $_ := .Files.Glob "files/*.json" }}
  sidecar-{{ base $file }}: {{ $.Files.Get $file | mustFromJson | toRawJson | quote }}
  {{- end }}
{{- end }}
