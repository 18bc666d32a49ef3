# The site on PostgreSQL and Redis, on 127.0.0.1:8000, for a proxy on the host.
# Its settings go in .env beside this file. docs/deploying.md has the steps.

x-site: &site
  build:
    context: ../..
    dockerfile: tools/deploy/Dockerfile
  env_file: .env
  environment:
    SECRET_KEY: ${SECRET_KEY:?Set SECRET_KEY in .env}
    PUBLIC_URL: ${PUBLIC_URL:?Set PUBLIC_URL in .env}
    # Without it, mail would be files inside a container.
    EMAIL_URL: ${EMAIL_URL:?Set EMAIL_URL in .env}
    DATABASE_URL: postgres://survey:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/survey
    REDIS_URL: redis://redis:6379/0
    # A proxy on the host arrives from the gateway of the network below.
    TRUSTED_PROXIES: ${TRUSTED_PROXIES:-172.29.84.1}
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started
  init: true
  restart: unless-stopped
  stop_grace_period: 30s

services:
  web:
    <<: *site
    command: serve --only web --host 0.0.0.0
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 5s
      start_period: 60s

  worker:
    <<: *site
    command: serve --only worker

  schedule:
    <<: *site
    command: serve --only schedule

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: survey
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that first sets the database up listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, survey]
      interval: 5s
      retries: 12
    restart: unless-stopped

  redis:
    image: redis:7
    # It holds only wake-ups and rate-limit counts, so it needs no disk.
    command: [redis-server, --save, ""]
    restart: unless-stopped

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.84.0/24
          gateway: 172.29.84.1

volumes:
  postgres:
