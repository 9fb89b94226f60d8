# An orchestrator, Ray workers and the pages on one machine, published on its loopback only.
#
#   export ORTHOSHOP_TOKEN=... ORTHOSHOP_UI_PASSWORD=... RAY_AUTH_TOKEN=...
#   docker compose -f deploy/compose.yaml up --build --scale worker=2
name: orthoshop

x-common: &common
  build: { context: .., dockerfile: deploy/Dockerfile }
  init: true
  restart: unless-stopped
  shm_size: 1gb

services:
  # The head runs here too, because an orchestrator must be on a node. It leaves trials to workers.
  orchestrator:
    <<: *common
    command:
      - bash
      - -c
      - >-
        bash /opt/orthoshop/deploy/ray-node.sh start --head --port=6379 --num-cpus=0
        --node-ip-address=$$(hostname -i) --include-dashboard=false --object-store-memory=500000000
        && exec orthoshop serve --ray-address auto --host 0.0.0.0 --no-tls
    environment:
      ORTHOSHOP_TOKEN: ${ORTHOSHOP_TOKEN:?set it to a long random text}
      RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to another long random text}
    ports: ["127.0.0.1:50051:50051"]
    volumes: ["data:/data"]

  worker:
    <<: *common
    command:
      - bash
      - -c
      - >-
        exec bash /opt/orthoshop/deploy/ray-node.sh run --address=orchestrator:6379
        --node-ip-address=$$(hostname -i) --num-cpus=${CORES_PER_WORKER:-1}
        --object-store-memory=500000000
    environment:
      RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?}
    depends_on: [orchestrator]

  ui:
    <<: *common
    command: orthoshop ui --server orchestrator:50051 --host 0.0.0.0 --no-tls
    environment:
      ORTHOSHOP_TOKEN: ${ORTHOSHOP_TOKEN:?}
      ORTHOSHOP_NO_TLS: "1"
      ORTHOSHOP_UI_PASSWORD: ${ORTHOSHOP_UI_PASSWORD:?set it to the password for the pages}
    ports: ["127.0.0.1:8501:8501"]
    depends_on: [orchestrator]

volumes:
  data:
