{{/* Refuses values that the schema allows, but that would watch nothing or page twice. */}}
{{- define "sidecar.check" -}}
{{- /* Helm's reader refuses some valid files, such as one with .inf. Those go unchecked. */}}
{{- $config := fromYaml .Values.config }}
{{- if eq .Values.form "injection" }}
  {{- range $key := list "jobs" "allow" "secrets" "existingSecrets" "env" "goMemLimit" }}
    {{- if get $.Values $key }}
      {{- fail (printf "%s: the injection form does not use this; each pod is configured by its annotations" $key) }}
    {{- end }}
  {{- end }}
  {{- if $config.targets }}
    {{- fail "config: the injection form does not use this; put it in a ConfigMap that the pod's sidecar-config names" }}
  {{- end }}
{{- else if eq .Values.form "native" }}
  {{- if .Values.jobs }}
    {{- fail "jobs: only the fleet form is probed; in the native form, list the service under targets in config" }}
  {{- end }}
  {{- if not (or $config.Error $config.targets) }}
    {{- fail "config: the native form needs targets; set config to the text of your sidecar.yml" }}
  {{- end }}
{{- else if and $config.targets (gt (int .Values.shards) 1) }}
  {{- fail "config: every shard would poll its targets, and raise each alarm again; move them to jobs, or set shards: 1" }}
{{- end }}
{{- range $name, $job := .Values.jobs }}
  {{- $module := $job.module | default "default" }}
  {{- if not (or $config.Error (hasKey ($config.modules | default dict) $module)) }}
    {{- fail (printf "jobs.%s: config has no module %q; add it, or name another in module" $name $module) }}
  {{- end }}
  {{- if not $.Values.allow }}
    {{- fail (printf "jobs.%s: every probe would be refused; add a pattern for its URLs to allow" $name) }}
  {{- end }}
  {{- range $job.urls }}
    {{- if not (mustRegexMatch (printf "^(?:(?:%s))$" (join ")|(?:" $.Values.allow)) .) }}
      {{- fail (printf "jobs.%s: no pattern matches the whole of %s; add one to allow" $name (regexReplaceAll "//[^/]*@|\\?.*" . "…")) }}
    {{- end }}
  {{- end }}
{{- end }}
{{- end }}
