# docs/deployment.md shows these in use.

# fleet:  a StatefulSet that polls the URLs that Prometheus names.
# native: no workload. Your own chart includes the container: see templates/_pod.tpl.
# injection: no workload. An admission policy adds the container to annotated pods,
#   with image, extraArgs and resources from here. Once for a cluster, from Kubernetes 1.36.
form: fleet

image:
  repository: registry.example.com/sidecar # the one that you pushed
  tag: "" # by default, the version of the release that this chart came in
  pullPolicy: IfNotPresent

# The text of sidecar.yml, as from --set-file config=sidecar.yml. It is text because
# Helm would round large integers and turn the version 1.10 into 1.1.
# A change is reloaded, with no rollout.
config: |
  modules:
    default:
      interval: 5s
      keep_polling: 2m

# Files that appear beside sidecar.yml, for keys such as password_file.
secrets: {} # name: content
existingSecrets: [] # names of Secrets, each of whose keys becomes a file

extraArgs: []
env: []

# No CPU limit, because throttling delays polls. The sidecar refuses a poll that would
# not fit in its memory limit, so raise that for a large shard: see docs/memory.md.
resources:
  requests: {cpu: 5m, memory: 24Mi}
  limits: {memory: 64Mi}
goMemLimit: "" # overrides what the sidecar derives from its limit

securityContext:
  runAsNonRoot: true
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
  seccompProfile: {type: RuntimeDefault}

# Install each of these once for a cluster, or every alert comes twice.
rules:
  enabled: false # a PrometheusRule
dashboards:
  enabled: false # a ConfigMap, for the dashboard loader of Grafana's chart
  labels: {grafana_dashboard: "1"}

prometheus:
  # Whether to write ScrapeConfigs, in place of a ConfigMap for scrape_config_files.
  operator: false
  # What your Prometheus selects ScrapeConfigs and rules by, such as {release: kube-prometheus-stack}.
  labels: {}
  interval: 30s
  # The Prometheus resource's own `shards`. Fewer leaves some of them without probes; more loses probes.
  shards: 1

# The rest is for the fleet form alone.

# A change moves most targets to another shard, where their monitors start afresh.
shards: 2

# Regular expressions, of which one must match the whole of a probed URL.
allow: []

# What Prometheus probes, by name. A job has either urls or pods.
jobs: {}
#  partners:
#    urls: [https://partner.example.com/status]
#  orders:
#    module: default
#    pods: {namespaces: [shop], labels: {app: orders}, port: 8080, path: /status, scheme: http}

# Without it, the monitors' state goes with the pod.
persistence:
  enabled: true
  size: 1Gi
  storageClass: "" # by default, the cluster's

networkPolicy:
  enabled: true
  # Who may scrape, and so probe with the modules' credentials.
  from:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}
      podSelector:
        matchLabels: {app.kubernetes.io/name: prometheus}
  # What a shard may reach, besides DNS: every pod. Add an ipBlock for a target outside the cluster.
  to:
    - namespaceSelector: {}

podSecurityContext:
  fsGroup: 65532 # makes the state's volume writable
podLabels: {}
podAnnotations: {}
imagePullSecrets: []
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""
