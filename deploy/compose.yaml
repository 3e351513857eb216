# The office with six simulated cars, under mutual TLS.
#
#     docker compose -f deploy/compose.yaml up --build --detach
#     docker compose -f deploy/compose.yaml run --rm loadgen
#
# Every container here can read every key. On real hosts, give each only its own.
version: "3.9"

x-hoistway: &hoistway
  image: ${HOISTWAY_IMAGE:-hoistway}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["certs:/certs:ro"]

x-client: &client
  HOISTWAY_CONTROLLER: controller:7400
  HOISTWAY_TLS_CA: /certs/ca.pem

x-car: &car
  <<: *hoistway
  restart: unless-stopped
  environment:
    <<: *client
    HOISTWAY_LISTEN: 0.0.0.0:7402
  depends_on:
    controller: { condition: service_healthy }
  healthcheck:
    test: [CMD, /hoistway, health, "localhost:7402", --car-agent]
    interval: 5s
    timeout: 5s

services:
  certs:
    <<: *hoistway
    build: { context: .., dockerfile: deploy/Dockerfile }
    command: certs --out /certs --building office --host controller
    volumes: ["certs:/certs"]

  controller:
    <<: *hoistway
    command: >-
      controller --building office --time-scale ${TIME_SCALE:-1} --data-dir /data
      --listen 0.0.0.0:7400 --http 0.0.0.0:7401
      --tls-ca /certs/ca.pem --tls-cert /certs/controller.pem --tls-key /certs/controller.key
    restart: unless-stopped
    volumes: ["certs:/certs:ro", "data:/data"]
    ports: ["127.0.0.1:${GRPC_PORT:-7400}:7400", "127.0.0.1:${HTTP_PORT:-7401}:7401"]
    depends_on:
      certs: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, /hoistway, health, "localhost:7400", --tls-ca, /certs/ca.pem]
      interval: 2s
      timeout: 5s

  car-a:
    <<: *car
    command: >-
      car-agent --car A --advertise https://car-a:7402
      --tls-cert /certs/office-car-A.pem --tls-key /certs/office-car-A.key

  car-b:
    <<: *car
    command: >-
      car-agent --car B --advertise https://car-b:7402
      --tls-cert /certs/office-car-B.pem --tls-key /certs/office-car-B.key

  car-c:
    <<: *car
    command: >-
      car-agent --car C --advertise https://car-c:7402
      --tls-cert /certs/office-car-C.pem --tls-key /certs/office-car-C.key

  car-d:
    <<: *car
    command: >-
      car-agent --car D --advertise https://car-d:7402
      --tls-cert /certs/office-car-D.pem --tls-key /certs/office-car-D.key

  car-e:
    <<: *car
    command: >-
      car-agent --car E --advertise https://car-e:7402
      --tls-cert /certs/office-car-E.pem --tls-key /certs/office-car-E.key

  car-f:
    <<: *car
    command: >-
      car-agent --car F --advertise https://car-f:7402
      --tls-cert /certs/office-car-F.pem --tls-key /certs/office-car-F.key

  loadgen:
    <<: *hoistway
    profiles: [load]
    command: loadgen --pattern lunch --minutes 10
    environment:
      <<: *client
      HOISTWAY_TLS_CERT: /certs/office-panel.pem
      HOISTWAY_TLS_KEY: /certs/office-panel.key

volumes:
  certs:
  data:
