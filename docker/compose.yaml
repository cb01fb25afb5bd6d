# A cluster on this workstation, with Prometheus, Grafana and a demonstration job. See docs/deploy.md.
#
#   docker compose up -d                  # then open http://127.0.0.1:3000
#   docker compose up -d --scale node=4   # at any time

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

x-tokenwarp: &tokenwarp
  <<: *confined
  image: ${TOKENWARP_IMAGE:-tokenwarp:1.0.0}
  pull_policy: never

services:
  # Makes the keys at the first start, and gives nodes and clients only their own.
  keys:
    <<: *tokenwarp
    build:
      context: ..
      dockerfile: docker/Dockerfile
    entrypoint: [sh, -ec]
    command:
      - |
        test -e /keys/coordinator/coordinator.secret || tokenwarp keygen /keys/coordinator
        tokenwarp keygen /keys/node --from /keys/coordinator --role node
        tokenwarp keygen /keys/client --from /keys/coordinator --role client
    volumes:
      - coordinator-keys:/keys/coordinator
      - node-keys:/keys/node
      - client-keys:/keys/client
    network_mode: none

  coordinator:
    <<: *tokenwarp
    command: [coordinator]
    environment:
      TOKENWARP_LISTEN: 0.0.0.0:7400
      TOKENWARP_STATE: /state
      TOKENWARP_KEYS: /keys/coordinator
      TOKENWARP_CHECKPOINT_EVERY: ${TOKENWARP_CHECKPOINT_EVERY:-30}
      TOKENWARP_NODE_TIMEOUT: ${TOKENWARP_NODE_TIMEOUT:-5}
    ports: ["127.0.0.1:${COORDINATOR_PORT:-7400}:7400"]
    volumes:
      - state:/state
      - coordinator-keys:/keys/coordinator:ro
    depends_on:
      keys: {condition: service_completed_successfully}
    restart: unless-stopped
    stop_grace_period: 30s

  node:
    <<: *tokenwarp
    command: [node]
    environment:
      TOKENWARP_JOIN: coordinator:7400
      TOKENWARP_BIND: 0.0.0.0:7401
      TOKENWARP_KEYS: /keys/node
      # The nodes share this machine's cores.
      TOKENWARP_WORKERS: ${TOKENWARP_WORKERS:-1}
    volumes: ["node-keys:/keys/node:ro"]
    depends_on: [coordinator]
    deploy: {replicas: 2}
    restart: unless-stopped
    # Time to hand its units over.
    stop_grace_period: 2m

  # Every `up` runs this again, so it submits only to a cluster that has never had a job.
  demo:
    <<: *tokenwarp
    entrypoint: [sh, -ec]
    command:
      - |
        [ "$$UNTIL" != 0 ] || exit 0
        status=$$(tokenwarp status --json)
        case $$status in *'"id"'*) exit 0 ;; esac
        tokenwarp run /usr/local/share/tokenwarp/bench/models/branches.tw --until "$$UNTIL" \
          --engine timewarp --cluster "$$TOKENWARP_CLUSTER" --detach
    environment: &client
      TOKENWARP_CLUSTER: coordinator:7400
      TOKENWARP_KEYS: /keys/client
      UNTIL: ${DEMO_UNTIL:-5e5}
    volumes: ["client-keys:/keys/client:ro"]
    depends_on: [coordinator]
    restart: on-failure:20

  # docker compose run --rm client status
  client:
    <<: *tokenwarp
    profiles: [tools]
    environment: *client
    working_dir: /models
    volumes:
      - client-keys:/keys/client:ro
      - ${MODELS:-../examples}:/models:ro

  # docker compose run --rm -T export-keys node > node-keys.tar
  export-keys:
    <<: *tokenwarp
    profiles: [tools]
    entrypoint: [sh, -ec, 'tar -c -C "/keys/$$1" "$$1.secret" coordinator.public', export-keys]
    command: [client]
    volumes:
      - node-keys:/keys/node:ro
      - client-keys:/keys/client:ro
    network_mode: none
    # The archive must not end up in a log.
    logging: {driver: none}

  prometheus:
    <<: *confined
    image: ${PROMETHEUS_IMAGE:-prom/prometheus:v3.5.0}
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]
    volumes:
      - ../config/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    restart: unless-stopped

  # Whoever reaches the port may look. There is no account, and so no password.
  grafana:
    <<: *confined
    image: ${GRAFANA_IMAGE:-grafana/grafana:12.3.1}
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/modeller.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
    ports: ["127.0.0.1:${GRAFANA_PORT:-3000}:3000"]
    volumes:
      - ../config/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../config/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../config/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    tmpfs: [/tmp]
    depends_on: [prometheus]
    restart: unless-stopped

volumes:
  coordinator-keys:
  node-keys:
  client-keys:
  state:
  prometheus:
  grafana:
