# rolesync with a Postgres of its own. Beside this file, put:
#   .env                     POSTGRES_PASSWORD=<letters and digits>
#   rolesync/rolesync.toml   the config, with any key or certificate that it names
name: rolesync

services:
  rolesync:
    build: ../..
    image: rolesync
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      ROLESYNC_DATABASE__URL: postgres://rolesync:${POSTGRES_PASSWORD:?set it in .env}@postgres/rolesync
      ROLESYNC_HTTP__LISTEN: 0.0.0.0:8080
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      # The folder and not the file, so that a reload sees a file that an editor has replaced.
      - ./rolesync:/etc/rolesync:ro
    # Time for a run to finish or roll back.
    stop_grace_period: 2m
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

  postgres:
    image: docker.io/library/postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: rolesync
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    shm_size: 256mb
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, rolesync]
      interval: 5s
      retries: 12

volumes:
  database:
