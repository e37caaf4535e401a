# An API and two workers on PostgreSQL:
#   MINFLOW_API_KEYS=... POSTGRES_PASSWORD=... docker compose -f examples/compose.yaml up --build
# The password goes into a URL, so keep to letters and digits.
name: minflow

x-minflow: &minflow
  build: ..
  restart: unless-stopped
  depends_on:
    database: { condition: service_healthy }

x-database: &database
  MINFLOW_DATABASE_URL: postgresql://minflow:${POSTGRES_PASSWORD:?}@database/minflow

services:
  api:
    <<: *minflow
    environment:
      <<: *database
      MINFLOW_API_KEYS: ${MINFLOW_API_KEYS:?}
      MINFLOW_WORKERS: 0
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *minflow
    command: [worker]
    environment: *database
    healthcheck: { disable: true }
    deploy: { replicas: 2 }

  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: minflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=minflow]
      interval: 2s
      retries: 30

volumes:
  database:
