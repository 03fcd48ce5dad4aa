{{/* A StatefulSet's name has room for 52 characters, and a Service's has none for a dot. */}}
{{- define "sidecar.name" -}}
{{- $name := eq .Release.Name .Chart.Name | ternary .Chart.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- $name | replace "." "-" | trunc 52 | trimSuffix "-" -}}
{{- end }}

{{- define "sidecar.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{- define "sidecar.selector" -}}
app.kubernetes.io/name: {{ .Chart.Name | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* Takes a list: the chart's scope, a suffix for the name, and further labels. */}}
{{- define "sidecar.metadata" -}}
{{- $chart := index . 0 -}}
{{- $labels := include "sidecar.selector" $chart | fromYaml | merge (dict "app.kubernetes.io/managed-by" $chart.Release.Service) -}}
metadata:
  name: {{ print (include "sidecar.name" $chart) (index . 1) | quote }}
  namespace: {{ $chart.Release.Namespace | quote }}
  labels: {{- index . 2 | default dict | merge $labels | toYaml | nindent 4 }}
{{- end }}
