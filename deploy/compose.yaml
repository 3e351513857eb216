# The office with six simulated cars, under mutual TLS.
#
#     docker compose -f deploy/compose.yaml up --build --detach
#     docker compose -f deploy/compose.yaml run --rm loadgen
#     docker compose -f deploy/compose.yaml run --rm operator status
#
# Only `certs` sees the authority's key. It hands each of the others a volume with its own pair.
version: "3.9"

x-hoistway: &hoistway
  image: ${HOISTWAY_IMAGE:-hoistway}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-client: &client
  HOISTWAY_CONTROLLER: controller:7400
  HOISTWAY_TLS_CA: /certs/ca.pem
  TZ:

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
    command: certs --building office --host controller
    network_mode: none
    environment:
      HOISTWAY_OUT: /certs
      HOISTWAY_HAND_OUT: >-
        /holders/controller, /holders/operator, /holders/office-panel,
        /holders/office-car-A, /holders/office-car-B, /holders/office-car-C,
        /holders/office-car-D, /holders/office-car-E, /holders/office-car-F
    # Each of these needs its folder in deploy/folders, or the volume would belong to root.
    volumes:
      - certs:/certs
      - controller-certs:/holders/controller
      - operator-certs:/holders/operator
      - panel-certs:/holders/office-panel
      - car-a-certs:/holders/office-car-A
      - car-b-certs:/holders/office-car-B
      - car-c-certs:/holders/office-car-C
      - car-d-certs:/holders/office-car-D
      - car-e-certs:/holders/office-car-E
      - car-f-certs:/holders/office-car-F

  controller:
    <<: *hoistway
    command: >-
      controller --building office --time-scale ${TIME_SCALE:-1}
      --listen 0.0.0.0:7400 --http 0.0.0.0:7401
      --tls-ca /certs/ca.pem --tls-cert /certs/controller.pem --tls-key /certs/controller.key
    environment: [TZ]
    restart: unless-stopped
    volumes: ["controller-certs:/certs:ro", "data:/data/hoistway"]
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
    volumes: ["car-a-certs:/certs:ro"]

  car-b:
    <<: *car
    command: >-
      car-agent --car B --advertise https://car-b:7402
      --tls-cert /certs/office-car-B.pem --tls-key /certs/office-car-B.key
    volumes: ["car-b-certs:/certs:ro"]

  car-c:
    <<: *car
    command: >-
      car-agent --car C --advertise https://car-c:7402
      --tls-cert /certs/office-car-C.pem --tls-key /certs/office-car-C.key
    volumes: ["car-c-certs:/certs:ro"]

  car-d:
    <<: *car
    command: >-
      car-agent --car D --advertise https://car-d:7402
      --tls-cert /certs/office-car-D.pem --tls-key /certs/office-car-D.key
    volumes: ["car-d-certs:/certs:ro"]

  car-e:
    <<: *car
    command: >-
      car-agent --car E --advertise https://car-e:7402
      --tls-cert /certs/office-car-E.pem --tls-key /certs/office-car-E.key
    volumes: ["car-e-certs:/certs:ro"]

  car-f:
    <<: *car
    command: >-
      car-agent --car F --advertise https://car-f:7402
      --tls-cert /certs/office-car-F.pem --tls-key /certs/office-car-F.key
    volumes: ["car-f-certs:/certs:ro"]

  loadgen:
    <<: *hoistway
    profiles: [load]
    command: loadgen --pattern lunch --minutes 10
    environment:
      <<: *client
      HOISTWAY_TLS_CERT: /certs/office-panel.pem
      HOISTWAY_TLS_KEY: /certs/office-panel.key
    volumes: ["panel-certs:/certs:ro"]

  operator:
    <<: *hoistway
    profiles: [operate]
    command: status
    environment:
      <<: *client
      HOISTWAY_TLS_CERT: /certs/operator.pem
      HOISTWAY_TLS_KEY: /certs/operator.key
    volumes: ["operator-certs:/certs:ro"]

volumes:
  data:
  certs:
  controller-certs:
  operator-certs:
  panel-certs:
  car-a-certs:
  car-b-certs:
  car-c-certs:
  car-d-certs:
  car-e-certs:
  car-f-certs:
