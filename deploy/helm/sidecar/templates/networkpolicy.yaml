{{- if and (eq .Values.form "fleet") .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
{{ include "sidecar.metadata" (list . "" dict) }}
spec:
  podSelector:
    matchLabels: {{- include "sidecar.selector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from: {{- toYaml .Values.networkPolicy.from | nindent 8 }}
      ports: [{protocol: TCP, port: 10464}]
  egress:
    - to: {{- toYaml .Values.networkPolicy.to | nindent 8 }}
    # To anywhere, because a node's own DNS cache is no pod.
    - ports: [{protocol: UDP, port: 53}, {protocol: TCP, port: 53}]
{{- end }}
