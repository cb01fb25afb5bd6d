{{- $this := list . "coordinator" }}
{{- $persistence := .Values.coordinator.persistence -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "tokenwarp.metadata" $this | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ include "tokenwarp.fullname" . }}-metrics
  selector:
    matchLabels:
      {{- include "tokenwarp.selector" $this | nindent 6 }}
  template:
    {{- include "tokenwarp.pod" $this | nindent 4 }}
      {{- if not .Values.keys.existingSecret }}
      initContainers:
        {{- include "tokenwarp.keysContainer" (append $this "coordinator") | nindent 8 }}
      {{- end }}
      containers:
        - name: coordinator
          {{- include "tokenwarp.container" $this | nindent 10 }}
          args: [coordinator]
          env:
            - {name: TOKENWARP_LISTEN, value: "0.0.0.0:7400"}
            - {name: TOKENWARP_STATE, value: /state}
            - {name: TOKENWARP_CHECKPOINT_EVERY, value: {{ quote .Values.coordinator.checkpointEverySeconds }}}
            - {name: TOKENWARP_NODE_TIMEOUT, value: {{ quote .Values.coordinator.nodeTimeoutSeconds }}}
            - {name: TOKENWARP_MAX_MESSAGE_SIZE, value: {{ int64 .Values.coordinator.maxMessageSizeMB | quote }}}
            - {name: TOKENWARP_MAX_JOBS, value: {{ int64 .Values.coordinator.maxJobs | quote }}}
            - {name: TOKENWARP_MAX_LOSSES, value: {{ int64 .Values.coordinator.maxLosses | quote }}}
            {{- include "tokenwarp.daemonVariables" . | nindent 12 }}
          ports:
            - {name: cluster, containerPort: 7400}
            - {name: metrics, containerPort: 7402}
          {{- include "tokenwarp.probes" . | nindent 10 }}
          volumeMounts:
            - {name: keys, mountPath: /keys, readOnly: true}
            - {name: state, mountPath: /state}
      volumes:
        {{- include "tokenwarp.keysVolumes" $this | nindent 8 }}
  {{- if not $persistence.enabled }}
        - name: state
          emptyDir: {}
  {{- else if $persistence.existingClaim }}
        - name: state
          persistentVolumeClaim: {claimName: {{ quote $persistence.existingClaim }}}
  {{- else }}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $persistence.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ $persistence.size }}}
  {{- end }}
