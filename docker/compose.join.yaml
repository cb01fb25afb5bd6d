# Lends this workstation's cores to the cluster of another, which runs compose.lan.yaml. See docs/deploy.md.
#
#   export ADDRESS=192.0.2.11 COORDINATOR=192.0.2.10:7400
#   docker compose -f compose.join.yaml run --rm -T import-keys < node-keys.tar
#   docker compose -f compose.join.yaml up -d

x-tokenwarp: &tokenwarp
  image: ${TOKENWARP_IMAGE:-tokenwarp:1.0.0}
  pull_policy: never
  build:
    context: ..
    dockerfile: docker/Dockerfile
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

services:
  import-keys:
    <<: *tokenwarp
    profiles: [tools]
    entrypoint: [tar, -x, -C, /keys/node, node.secret, coordinator.public]
    volumes: ["joined-keys:/keys/node"]
    network_mode: none

  node:
    <<: *tokenwarp
    command: [node]
    environment:
      TOKENWARP_JOIN: ${COORDINATOR:?set it to the HOST:PORT of the coordinator}
      TOKENWARP_ADVERTISE: ${ADDRESS:?set it to the address at which other workstations reach this one}:${NODE_PORT:-7401}
      TOKENWARP_BIND: 0.0.0.0:7401
      TOKENWARP_NAME: ${ADDRESS}
      TOKENWARP_KEYS: /keys/node
      TOKENWARP_WORKERS: ${TOKENWARP_WORKERS:-}
    ports:
      - ${ADDRESS}:${NODE_PORT:-7401}:7401
      - ${ADDRESS}:${METRICS_PORT:-7402}:7402
    volumes: ["joined-keys:/keys/node:ro"]
    restart: unless-stopped
    # Time to hand its units over.
    stop_grace_period: 2m

volumes:
  joined-keys:
