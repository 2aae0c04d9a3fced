# cp .env.example .env, fill it in, then: docker compose up --build --detach
# The link for the first set-up:          docker compose logs migrate
# More workers:                           docker compose up --detach --scale worker=3

x-logging: &logging
  driver: json-file
  options: {max-size: 10m, max-file: "5"}

x-vorlauf: &vorlauf
  build: .
  init: true
  env_file: .env
  environment:
    DATABASE_URL: postgres://vorlauf:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres:5432/vorlauf
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
  restart: unless-stopped
  logging: *logging
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    migrate:
      condition: service_completed_successfully

services:
  migrate:
    <<: *vorlauf
    command: [sh, -c, vorlauf migrate --no-input && vorlauf setup_link]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy

  web:
    <<: *vorlauf
    ports:
      - 127.0.0.1:${PORT:-8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/ready/', timeout=8)"]
      interval: 30s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *vorlauf
    command: [celery, --app=portal.celery, worker, --concurrency=2]
    stop_grace_period: 1m
    healthcheck:
      test: [CMD-SHELL, "celery --app=portal.celery inspect ping --timeout=10 --destination=celery@$$(hostname)"]
      interval: 1m
      timeout: 30s
      start_period: 1m

  beat:
    <<: *vorlauf
    command: [celery, --app=portal.celery, beat, --schedule=/tmp/beat]
    healthcheck:
      # A working beat saves its schedule every few minutes.
      test: [CMD-SHELL, "find /tmp -maxdepth 1 -name 'beat*' -mmin -15 | grep -q ."]
      interval: 1m
      timeout: 10s
      start_period: 1m

  postgres:
    # No newer than the Dockerfile's postgresql-client, which makes the backups.
    image: postgres:17
    # Otherwise its log would quote the row and the statement of every refused change.
    command: [postgres, -c, log_error_verbosity=terse, -c, log_min_error_statement=panic, -c, jit=off]
    logging: *logging
    stop_grace_period: 1m
    environment:
      POSTGRES_USER: vorlauf
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 256mb
    restart: unless-stopped
    healthcheck:
      # Over TCP, because the image's first start runs a temporary server on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=vorlauf]
      interval: 5s
      timeout: 5s
      retries: 20

  redis:
    image: redis:7
    logging: *logging
    command: [redis-server, --save, "", --appendonly, "no"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      timeout: 5s
      retries: 20

volumes:
  data:
  postgres:
