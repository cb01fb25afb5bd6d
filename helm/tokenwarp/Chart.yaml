apiVersion: v2
name: tokenwarp
description: A cluster that simulates coloured stochastic Petri nets, with exactly the sequential result
type: application
version: 1.0.0
appVersion: 1.0.0
kubeVersion: ">=1.26.0-0"
