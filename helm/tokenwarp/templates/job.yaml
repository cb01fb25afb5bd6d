{{- define "tokenwarp.clientSettings" -}}
env:
  - {name: TOKENWARP_CLUSTER, value: {{ include "tokenwarp.address" . | quote }}}
  - {name: TOKENWARP_KEYS, value: /keys}
volumeMounts:
  - {name: keys, mountPath: /keys, readOnly: true}
  - {name: model, mountPath: /model, readOnly: true}
{{- end }}

{{- define "tokenwarp.jobSpec" -}}
{{- $this := list . "job" -}}
backoffLimit: {{ .Values.job.backoffLimit }}
{{- /* A bad model or flag is no better the second time. */}}
podFailurePolicy:
  rules:
    - action: FailJob
      onExitCodes: {containerName: run, operator: In, values: [2]}
template:
  {{- include "tokenwarp.pod" $this | nindent 2 }}
    restartPolicy: Never
    initContainers:
      {{- if not .Values.keys.existingSecret }}
      {{- include "tokenwarp.keysContainer" (append $this "client") | nindent 6 }}
      {{- end }}
      - name: await-coordinator
        {{- include "tokenwarp.container" $this | nindent 8 }}
        command: [tini, --, sh, -c, "until tokenwarp status; do sleep 2; done"]
        {{- include "tokenwarp.clientSettings" . | nindent 8 }}
    containers:
      - name: run
        {{- include "tokenwarp.container" $this | nindent 8 }}
        args:
          - run
          - /model/{{ .Values.job.file }}
          - --cluster
          - {{ include "tokenwarp.address" . | quote }}
          {{- range .Values.job.args }}
          {{- /* Kubernetes reads $$ as $, and $(NAME) as a variable. */}}
          - {{ ternary . (toJson .) (kindIs "string" .) | replace "$" "$$" | quote }}
          {{- end }}
        {{- include "tokenwarp.clientSettings" . | nindent 8 }}
    volumes:
      {{- include "tokenwarp.keysVolumes" (list . "client") | nindent 6 }}
      - name: model
        configMap:
          name: {{ .Values.job.existingConfigMap | default (printf "%s-model" (include "tokenwarp.fullname" .)) | quote }}
{{- end }}

{{- if .Values.job.enabled }}
{{- if eq (empty .Values.job.model) (empty .Values.job.existingConfigMap) }}
{{- fail "job.enabled needs either job.model (try --set-file job.model=FILE) or job.existingConfigMap, and not both" }}
{{- end }}
{{- if gt (len .Values.job.model) 1048576 }}
{{- fail "job.model is larger than the 1 MiB that a ConfigMap holds; submit it with `tokenwarp run --cluster`" }}
{{- end }}
{{- $spec := include "tokenwarp.jobSpec" . }}
apiVersion: batch/v1
kind: Job
metadata:
  {{- /* A Job cannot be changed, so another model or setting makes a new one. */}}
  {{- $suffix := printf "job-%s" (print $spec .Values.job.model | sha256sum | trunc 8) }}
  {{- include "tokenwarp.metadata" (list . "job" $suffix) | nindent 2 }}
spec:
  {{- $spec | nindent 2 }}
{{- with .Values.job.model }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "tokenwarp.metadata" (list $ "job" "model") | nindent 2 }}
{{- /* As bytes, so that any encoding survives. */}}
binaryData:
  {{ quote $.Values.job.file }}: {{ b64enc . | quote }}
{{- end }}
{{- end }}
