{{/*
One job's relabelling, in the operator's spelling. Takes a dict: the job, its name,
the chart's values, and a shard's address, in which $1 is its number.
*/}}
{{- define "sidecar.relabel" -}}
rules:
  - {targetLabel: job, replacement: {{ quote .name }}}
  {{- with .job.pods }}
  - {sourceLabels: [__meta_kubernetes_pod_phase], regex: Running, action: keep}
  {{- range $label, $value := .labels }}
  - {sourceLabels: [__meta_kubernetes_pod_label_{{ regexReplaceAll "\\W" $label "_" }}], regex: {{ regexQuoteMeta $value | quote }}, action: keep}
  {{- end }}
  # By its IP, so that a pod need not declare the port. Its several entries become one.
  - {sourceLabels: [__meta_kubernetes_pod_ip], regex: '([^:]+)', targetLabel: instance, replacement: '$1:{{ int .port }}'}
  - {sourceLabels: [__meta_kubernetes_pod_ip], regex: '(.*:.*)', targetLabel: instance, replacement: '[$1]:{{ int .port }}'}
  - {sourceLabels: [instance], targetLabel: __param_target, replacement: {{ printf "%s://${1}%s" (.scheme | default "http") (replace "$" "$$" .path) | quote }}}
  - {sourceLabels: [__meta_kubernetes_namespace], targetLabel: namespace}
  - {sourceLabels: [__meta_kubernetes_pod_name], targetLabel: pod}
  {{- end }}
  {{- if .job.urls }}
  - {sourceLabels: [__address__], targetLabel: __param_target}
  - {sourceLabels: [__address__], targetLabel: instance}
  {{- end }}
  {{- if .job }}
  - {sourceLabels: [__param_target], action: hashmod, modulus: {{ int .values.shards }}, targetLabel: __tmp_sidecar}
  - {sourceLabels: [__tmp_sidecar], targetLabel: __address__, replacement: {{ quote .address }}}
  {{- if .values.prometheus.operator }}
  # The operator shares out no job that has a hashmod, so every Prometheus shard would probe every target.
  - {sourceLabels: [__param_target], action: hashmod, modulus: {{ .values.prometheus.shards | default 1 | int }}, targetLabel: __tmp_hash}
  - {sourceLabels: [__tmp_hash], regex: $(SHARD), action: keep}
  {{- end }}
  {{- end }}
{{- end }}
