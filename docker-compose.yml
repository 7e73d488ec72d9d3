# `docker compose up` starts Postern with PostgreSQL and prints the set-up link.
# The two share a socket. The database has no network, and so needs no password.
# Any other setting goes into a file .env beside this one.
services:
  postern:
    build: .
    command: [serve, --migrate]
    env_file:
      - { path: .env, required: false }
    environment:
      DATABASE_URL: postgres://postern@localhost/postern?host=/var/run/postgresql
      POSTERN_ISSUER: ${POSTERN_ISSUER:-http://localhost:3000}
      POSTERN_TRUST_PROXY: ${POSTERN_TRUST_PROXY:-none}
      POSTERN_SMTP_URL:
      POSTERN_MAIL_FROM:
      HTTPS_PROXY:
      HTTP_PROXY:
      NO_PROXY:
      https_proxy:
      http_proxy:
      no_proxy:
      # The image's own, whatever .env says for a run outside it.
      POSTERN_HOST: 0.0.0.0
      PORT: 3000
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - postern:/var/lib/postern
      - socket:/var/run/postgresql
    depends_on:
      postgres:
        condition: service_healthy
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    restart: unless-stopped

  postgres:
    image: postgres:18
    network_mode: none
    environment:
      POSTGRES_USER: postern
      POSTGRES_DB: postern
      POSTGRES_HOST_AUTH_METHOD: trust
    volumes:
      - postgres:/var/lib/postgresql
      - socket:/var/run/postgresql
    healthcheck:
      # By TCP: the server that sets the database up on the first run has only the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postern]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postern:
  postgres:
  socket:
