{{/*
For a chart that depends on this one with `form: native`. In your pod's spec:

  initContainers:
    {{- include "sidecar.native" .Subcharts.sidecar | nindent 8 }}
  volumes:
    {{- include "sidecar.volumes" .Subcharts.sidecar | nindent 8 }}

It has no probes: an unready sidecar would take the whole pod out of service.
*/}}
{{- define "sidecar.native" -}}
{{- if ne .Values.form "native" }}
{{- fail "sidecar.native needs the value form: native, or a fleet is installed too" }}
{{- end }}
{{- include "sidecar.container" . }}
  restartPolicy: Always
{{- end }}

{{- define "sidecar.container" -}}
- name: sidecar
  image: {{ include "sidecar.image" . | quote }}
  imagePullPolicy: {{ .Values.image.pullPolicy }}
  args:
    - --config.file=/etc/sidecar/sidecar.yml
    - --state.file=/var/lib/sidecar/state.json
    {{- if and (eq .Values.form "native") (not (has "--keep-running" .Values.extraArgs)) }}
    - --keep-running
    {{- end }}
    {{- range .Values.allow }}
    - {{ print "--probe.allow=" . | quote }}
    {{- end }}
    {{- range .Values.extraArgs }}
    - {{ quote . }}
    {{- end }}
  env:
    {{- with .Values.goMemLimit }}
    - {name: GOMEMLIMIT, value: {{ quote . }}}
    {{- end }}
    - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
    - {name: POD_NAMESPACE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}
    {{- with .Values.env }}{{ toYaml . | nindent 4 }}{{ end }}
  ports:
    - {name: sidecar-metrics, containerPort: 10464}
  resources: {{- toYaml .Values.resources | nindent 4 }}
  securityContext: {{- toYaml .Values.securityContext | nindent 4 }}
  volumeMounts:
    - {name: sidecar-config, mountPath: /etc/sidecar, readOnly: true}
    - {name: sidecar-state, mountPath: /var/lib/sidecar}
{{- end }}

{{/* A service must not wait for its sidecar's files. A shard does, which stops a rollout. */}}
{{- define "sidecar.volumes" -}}
{{- $optional := eq .Values.form "native" -}}
- name: sidecar-config
  projected:
    sources:
      - configMap: {name: {{ include "sidecar.name" . | quote }}, optional: {{ $optional }}}
      {{- if .Values.secrets }}
      - secret: {name: {{ include "sidecar.name" . | quote }}, optional: {{ $optional }}}
      {{- end }}
      {{- range .Values.existingSecrets }}
      - secret: {name: {{ quote . }}, optional: {{ $optional }}}
      {{- end }}
{{- if not (and (eq .Values.form "fleet") .Values.persistence.enabled) }}
- name: sidecar-state
  emptyDir: {}
{{- end }}
{{- end }}
