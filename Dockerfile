# Both images must be the same Debian release, because the binary uses the system's C library.
ARG BUILD_IMAGE=docker.io/library/rust:1.95-bookworm
ARG RUNTIME_IMAGE=docker.io/library/debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
# "dev" builds much sooner and runs much slower.
ARG PROFILE=release
WORKDIR /src
COPY . .
# Cargo goes by file times, which COPY keeps: without the touch, the cache could pass for current.
RUN --mount=type=cache,id=rolesync-registry,target=/usr/local/cargo/registry \
    --mount=type=cache,id=rolesync-target,target=/cache/target \
    touch build.rs src/lib.rs src/main.rs \
    && CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-/cache/target}" \
    cargo install --locked --profile "${PROFILE}" --path . --root /out

FROM ${RUNTIME_IMAGE}
LABEL org.opencontainers.image.title="rolesync" \
      org.opencontainers.image.description="Reconciles users, roles and assignments in Postgres from CSV files" \
      org.opencontainers.image.licenses="MIT"
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/rolesync --shell /usr/sbin/nologin rolesync \
    && install -D --mode 644 /dev/null /etc/rolesync/rolesync.toml
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
COPY --from=build /out/bin/rolesync /usr/local/bin/rolesync
# Empty until a file is mounted over it, so the environment alone can configure the daemon.
ENV ROLESYNC_CONFIG=/etc/rolesync/rolesync.toml
# Numeric, so that an orchestrator can tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/rolesync
# No shell in between: the daemon itself receives SIGTERM, SIGHUP and SIGUSR1.
ENTRYPOINT ["rolesync"]
CMD ["run"]
