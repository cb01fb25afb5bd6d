apiVersion: v1
kind: Service
metadata:
  {{- include "tokenwarp.metadata" (list . "coordinator") | nindent 2 }}
  {{- with .Values.coordinator.service.annotations }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  type: {{ .Values.coordinator.service.type }}
  {{- /* The pods listen on IPv4 only. By default a Service has the family of the cluster's first range. */}}
  ipFamilies: [IPv4]
  selector:
    {{- include "tokenwarp.selector" (list . "coordinator") | nindent 4 }}
  ports:
    - {name: cluster, port: {{ .Values.coordinator.service.port }}, targetPort: cluster}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "tokenwarp.metadata" (list . "metrics") | nindent 2 }}
spec:
  clusterIP: None
  ipFamilies: [IPv4]
  publishNotReadyAddresses: true
  selector:
    {{- include "tokenwarp.releaseLabels" . | nindent 4 }}
  ports:
    - {name: metrics, port: 7402, targetPort: metrics}
