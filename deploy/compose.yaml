# All of Attribid on one machine. It needs .env and tls/ beside it: see docs/deployment.md.

x-confined: &confined
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: local

x-attribid: &attribid
  <<: *confined
  image: attribid:0.2.0
  pull_policy: never
  init: true
  mem_limit: 1g
  stop_grace_period: 30s
  env_file: [.env]
  environment:
    ATTRIBID_DATABASE_URL: postgresql://attribid:${POSTGRES_PASSWORD:?set it in .env}@postgres/attribid
    ATTRIBID_REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    ATTRIBID_SECRET_KEY: ${ATTRIBID_SECRET_KEY:?set it in .env}
    ATTRIBID_RFQ_URL: https://${RFQ_HOST:?set it in .env}
    ATTRIBID_INTAKE_URL: https://${INTAKE_HOST:?set it in .env}
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

x-service: &service
  <<: *attribid
  ulimits:
    nofile: 65536
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')
    interval: 10s
    timeout: 5s
    start_period: 60s

# Replicas have names of their own, so that they can be replaced one at a time.
x-rfq: &rfq
  <<: *service
  command: [serve, rfq, --host, 0.0.0.0, --port, "8000"]

x-intake: &intake
  <<: *service
  command: [serve, intake, --host, 0.0.0.0, --port, "8000"]

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: attribid
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql"]
    shm_size: 256m
    stop_grace_period: 60s
    security_opt: ["no-new-privileges:true"]
    logging: *logging
    healthcheck:
      # Over TCP, which is closed while the image sets up a new database.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, attribid]
      interval: 5s
      start_period: 60s

  # It only wakes processes up, so it stores nothing.
  redis:
    <<: *confined
    image: redis:7.2
    user: redis
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]

  migrate:
    <<: *attribid
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  rfq-1: *rfq
  rfq-2: *rfq
  intake-1: *intake
  intake-2: *intake

  worker-rounds:
    <<: *attribid
    command: [worker, --only, rounds]

  worker-outbound:
    <<: *attribid
    command: [worker, --only, outbound]
    # Without ATTRIBID_SMTP_URL, mail is written to the folder "mail" here.
    volumes: ["mail:/var/lib/attribid"]

  worker-plans:
    <<: *attribid
    # Each child solves one plan at a time, in a process of its own.
    command: [worker, --only, plans]
    mem_limit: 2g

  beat:
    <<: *attribid
    command: [beat]

  proxy:
    <<: *confined
    image: nginx:1.28
    user: "101:101"
    entrypoint: [/bin/sh, /etc/attribid/nginx/start.sh]
    environment:
      RFQ_HOST: ${RFQ_HOST:?set it in .env}
      INTAKE_HOST: ${INTAKE_HOST:?set it in .env}
      RFQ_REPLICAS: rfq-1:8000 rfq-2:8000
      INTAKE_REPLICAS: intake-1:8000 intake-2:8000
      TLS_CERTIFICATE: /etc/attribid/tls/tls.crt
      TLS_KEY: /etc/attribid/tls/tls.key
    volumes: ["./nginx:/etc/attribid/nginx:ro", "./tls:/etc/attribid/tls:ro"]
    ports: ["443:8443"]
    stop_grace_period: 15s
    ulimits:
      nofile: 65536
    depends_on:
      rfq-1: {condition: service_healthy}
      rfq-2: {condition: service_healthy}
      intake-1: {condition: service_healthy}
      intake-2: {condition: service_healthy}

volumes:
  database:
  mail:
