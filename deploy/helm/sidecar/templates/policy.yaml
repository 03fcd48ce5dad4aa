{{- if eq .Values.form "injection" -}}
{{- $policy := .Files.Get "files/policy.yaml" | fromYaml }}
{{- if not $policy.spec }}
  {{- fail "form: files/ has lost its link to the policy; use the chart in a release's archive" }}
{{- end }}

{{- /* JSON is also CEL, if a map's values are all of one type. */}}
{{- $settings := dict "image" (include "sidecar.image" .) "pullPolicy" .Values.image.pullPolicy "extraArgs" (without (.Values.extraArgs | default list) "--keep-running") }}
{{- range $kind := list "requests" "limits" }}
  {{- $amounts := dict }}
  {{- range $resource, $amount := get ($.Values.resources | default dict) $kind | default dict }}
    {{- /* A quantity that the API server cannot read would fail every annotated pod. */}}
    {{- if not (regexMatch "^[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+|[KMGTPE]i|[mkMGTPE])?$" (toString $amount)) }}
      {{- fail (printf "resources.%s.%s: %v is no quantity; write one like 64Mi or 5m" $kind $resource $amount) }}
    {{- end }}
    {{- $_ := set $amounts $resource (toString $amount) }}
  {{- end }}
  {{- $_ := set $settings $kind $amounts }}
{{- end }}
{{- range $policy.spec.variables }}
  {{- if hasKey $settings .name }}{{ $_ := set . "expression" (get $settings .name | toRawJson) }}{{ end }}
{{- end }}

{{- /* Kubernetes 1.34 and 1.35 have only the beta, where it is switched on. */}}
{{- $version := $policy.apiVersion }}
{{- $served := .Capabilities.APIVersions }}
{{- if and (not ($served.Has (print $version "/MutatingAdmissionPolicy"))) ($served.Has (print $version "beta1/MutatingAdmissionPolicy")) }}
  {{- $version = print $version "beta1" }}
{{- end }}

{{- /* Both belong to no namespace. */}}
{{- $metadata := omit (include "sidecar.metadata" (list . "" dict) | fromYaml).metadata "namespace" -}}
apiVersion: {{ $version }}
kind: MutatingAdmissionPolicy
metadata: {{- toYaml $metadata | nindent 2 }}
spec: {{- toYaml $policy.spec | nindent 2 }}
---
apiVersion: {{ $version }}
kind: MutatingAdmissionPolicyBinding
metadata: {{- toYaml $metadata | nindent 2 }}
spec:
  policyName: {{ quote $metadata.name }}
{{- end }}
