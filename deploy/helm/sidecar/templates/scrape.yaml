{{- if eq .Values.form "fleet" }}
{{- $name := include "sidecar.name" . }}
{{- $address := printf "%s-$1.%s.%s.svc:10464" $name $name .Release.Namespace }}
{{- $shards := list }}
{{- range until (int .Values.shards) }}
  {{- $shards = append $shards (replace "$1" (toString .) $address) }}
{{- end }}

{{- /* The shards' own job, and then the probes. The rules know both by how the job's name ends. */}}
{{- $jobs := dict "" dict }}
{{- range $key, $job := .Values.jobs }}
  {{- $_ := set $jobs (print "-probe-" $key) $job }}
{{- end }}

{{- $plain := list }}
{{- range $suffix, $job := $jobs }}
  {{- $jobName := printf "%s/%s/sidecar%s" $.Release.Namespace $.Release.Name $suffix }}
  {{- $rules := (dict "job" $job "name" $jobName "values" $.Values "address" $address | include "sidecar.relabel" | fromYaml).rules }}
  {{- $path := empty $job | ternary "/metrics" "/probe" }}
  {{- $params := empty $job | ternary dict (dict "module" (list ($job.module | default "default"))) }}
  {{- $static := list (dict "targets" ($job.urls | default $shards)) }}
  {{- $namespaces := dict "names" (($job.pods).namespaces | default (list $.Release.Namespace)) }}

  {{- if $.Values.prometheus.operator }}
---
apiVersion: monitoring.coreos.com/v1alpha1
kind: ScrapeConfig
{{ include "sidecar.metadata" (list $ $suffix $.Values.prometheus.labels) }}
spec:
  scrapeInterval: {{ $.Values.prometheus.interval }}
  metricsPath: {{ $path }}
  {{- with $params }}
  params: {{ toJson . }}
  {{- end }}
  {{- if $job.pods }}
  kubernetesSDConfigs: [{role: Pod, namespaces: {{ toJson $namespaces }}}]
  {{- else }}
  staticConfigs: {{- toYaml $static | nindent 4 }}
  {{- end }}
  relabelings: {{- toYaml $rules | nindent 4 }}

  {{- else }}
    {{- $respelled := list }}
    {{- range $rules }}
      {{- $rule := dict }}
      {{- range $key, $value := . }}{{ $_ := set $rule (snakecase $key) $value }}{{ end }}
      {{- $respelled = append $respelled $rule }}
    {{- end }}
    {{- $scrape := dict "job_name" $jobName "scrape_interval" $.Values.prometheus.interval "metrics_path" $path "params" $params "relabel_configs" $respelled }}
    {{- if $job.pods }}
      {{- $_ := set $scrape "kubernetes_sd_configs" (list (dict "role" "pod" "namespaces" $namespaces)) }}
    {{- else }}
      {{- $_ := set $scrape "static_configs" $static }}
    {{- end }}
    {{- $plain = append $plain $scrape }}
  {{- end }}
{{- end }}

{{- with $plain }}
apiVersion: v1
kind: ConfigMap
{{ include "sidecar.metadata" (list $ "-scrape" dict) }}
data:
  scrape.yml: |
    scrape_configs: {{- toYaml . | nindent 6 }}
{{- end }}
{{- end }}
