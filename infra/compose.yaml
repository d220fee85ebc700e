# A cluster on one machine, for trying things out: docker compose -f infra/compose.yaml up --build
# Its passwords are public, so its ports are on loopback alone.
name: headrace

x-keys: &keys
  AWS_ACCESS_KEY_ID: headrace
  AWS_SECRET_ACCESS_KEY: headrace-secret

x-worker: &worker
  build: { context: .., dockerfile: infra/Dockerfile, target: cpu }
  environment: &settings
    <<: *keys
    AWS_ENDPOINT_URL: http://s3:8333
    HEADRACE_STORE: s3://headrace/store
    OPENAQ_API_KEY: ${OPENAQ_API_KEY:-}
    TEMPORAL_ADDRESS: temporal:7233
  volumes: ["../temporal.config.ts:/project/temporal.config.ts:ro"]
  depends_on: [temporal, s3]
  init: true
  # A worker exits while Temporal is not up yet.
  restart: unless-stopped
  stop_grace_period: 30s

services:
  postgres:
    image: postgres:16
    environment: { POSTGRES_USER: temporal, POSTGRES_PASSWORD: temporal }
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck: { test: [CMD, pg_isready, -U, temporal], interval: 2s, retries: 30 }

  temporal:
    image: temporalio/auto-setup:1.29.1
    environment:
      { DB: postgres12, DB_PORT: "5432", POSTGRES_SEEDS: postgres, POSTGRES_USER: temporal, POSTGRES_PWD: temporal }
    ports: ["127.0.0.1:7233:7233"]
    depends_on:
      postgres: { condition: service_healthy }

  ui:
    image: temporalio/ui:2.34.0
    environment: { TEMPORAL_ADDRESS: "temporal:7233" }
    ports: ["127.0.0.1:8233:8080"]
    depends_on: [temporal]

  s3:
    image: chrislusf/seaweedfs:4.48
    command: mini -dir=/data -master.telemetry=false -webdav=false -admin.ui=false -s3.port=8333 -bucket=headrace
    environment: *keys
    ports: ["127.0.0.1:8333:8333"]
    volumes: ["s3:/data"]

  io:
    <<: *worker
    command: worker --pool io

  cpu:
    <<: *worker
    command: worker --pool cpu

  # On the processor. For a GPU, build the target gpu, and reserve a device.
  gpu:
    <<: *worker
    command: worker --pool gpu

  # Predictions and the console, at http://localhost:8501. A browser takes the token as its password.
  serve:
    <<: *worker
    command: serve --host 0.0.0.0 --port 8501
    environment:
      <<: *settings
      HEADRACE_TOKEN: ${HEADRACE_TOKEN:-headrace-token}
      TEMPORAL_UI_URL: http://localhost:8233
    ports: ["127.0.0.1:8501:8501"]
    depends_on: [s3]
    # It finishes the predictions in hand, each of which may take 60 s.
    stop_grace_period: 70s

volumes:
  postgres:
  s3:
