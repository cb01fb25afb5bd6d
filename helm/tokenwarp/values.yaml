# docs/kubernetes.md explains the chart; values.schema.json checks these values.

nameOverride: ""
fullnameOverride: ""

# Build docker/Dockerfile, and push it to where the cluster can pull it.
image:
  repository: tokenwarp
  # The chart's appVersion if empty.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

keys:
  # A Secret with the six files of `tokenwarp keygen`. If empty, keys are generated at the first install and
  # kept. That needs a live cluster: with `helm template` or Argo CD, bring your own.
  existingSecret: ""

log:
  format: json
  level: info

coordinator:
  checkpointEverySeconds: 30
  # A node that is silent for so long is lost.
  nodeTimeoutSeconds: 10
  # The largest job, with its files.
  maxMessageSizeMB: 256
  # The most jobs that have not ended.
  maxJobs: 10000
  # A job fails if it loses a node more often than this without getting further.
  maxLosses: 10
  # It waits up to 20 s for a last checkpoint, and then writes it.
  terminationGracePeriodSeconds: 60
  persistence:
    # Without it, jobs and results are lost with the pod.
    enabled: true
    existingClaim: ""
    # The cluster's default if empty.
    storageClass: ""
    # Kubernetes lets no upgrade change the size or the class. To grow the volume, edit its claim.
    size: 10Gi
  service:
    type: ClusterIP
    port: 7400
    annotations: {}
  # It holds a whole checkpoint in memory, and while a job starts, a copy of its files for each node.
  resources:
    requests: {cpu: 250m, memory: 256Mi}
    limits: {memory: 4Gi}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

node:
  # Not used with autoscaling.
  replicas: 2
  # Threads per node. Request as many CPUs: a worker without a core makes the others roll back.
  workers: 2
  # Time to hand its units over. A node that is killed before then costs a recovery.
  terminationGracePeriodSeconds: 120
  resources:
    requests: {cpu: 2, memory: 1Gi}
    limits: {memory: 4Gi}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

# Both meet the Pod Security Standard "restricted".
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}

# For the nodes.
podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# The release's pods may reach only each other and DNS. The lists hold the peers of a NetworkPolicy.
networkPolicy:
  enabled: true
  # Who else may reach the coordinator. `kubectl port-forward` needs no entry.
  clients: []
  # Who may read metrics.
  monitoring:
    - namespaceSelector: {}
      podSelector:
        matchLabels: {app.kubernetes.io/name: prometheus}

# Runs one model, and prints the result to its log.
job:
  enabled: false
  # The model's text, up to 1 MiB: --set-file job.model=shop.tw
  model: ""
  # Or a ConfigMap that holds it under the key `file`.
  existingConfigMap: ""
  file: model.tw
  # For `tokenwarp run`.
  args: [--json]
  backoffLimit: 2
  # It loads the model, to check it and to report on it.
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {memory: 4Gi}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

# These two need the Prometheus Operator. Give them the labels by which your Prometheus selects them.
serviceMonitor:
  enabled: false
  # From 1s to 30s: the alerts and dashboards need two samples within a minute.
  interval: 10s
  labels: {}
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for each dashboard, for Grafana's sidecar to find.
dashboards:
  enabled: false
  labels: {grafana_dashboard: "1"}
  annotations: {}

# Follows tokenwarp_nodes_wanted. Needs serviceMonitor, and an adapter that serves it as an external metric.
autoscaling:
  enabled: false
  minReplicas: 1
  maxReplicas: 8
  # Each change costs a checkpoint and a fresh start of the units.
  behavior:
    scaleUp: {stabilizationWindowSeconds: 60}
    scaleDown: {stabilizationWindowSeconds: 120}
