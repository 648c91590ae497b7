# Each target first installs what it lacks, and nothing else; see .ci/install.

.PHONY: demo test lint audit bench deb deb-test

demo:
	@.ci/install build postgres
	cargo run --locked -- demo

test:
	@.ci/install build postgres ssh ftp gpg manual pgbouncer promtool browser axe oidc
	cargo test --locked

lint:
	@.ci/install build lint
	cargo fmt --all --check
	cargo clippy --locked --all-targets -- -D warnings

# Without the internet it skips the advisories, and says so. AUDIT=--require-advisories makes it fail instead.
audit:
	@.ci/install deny
	.ci/audit $(AUDIT)

# BENCH="--users 100000 --rounds 1" makes it quick.
bench:
	@.ci/install build postgres ssh gpg bench
	cargo build --locked --release
	python3 benches/bench.py "$${CARGO_TARGET_DIR:-target}/release/rolesync" $(BENCH)

# The package is written to target/deb.
deb:
	@.ci/install build deb
	cargo build --locked --release
	rm -f target/deb/*.deb
	packaging/build-deb "$${CARGO_TARGET_DIR:-target}/release/rolesync" target/deb

# It installs the package in a clean Debian root, and so needs root or sudo.
deb-test: deb
	@.ci/install deb-test
	$$([ "$$(id -u)" = 0 ] || echo sudo --preserve-env) packaging/try-deb target/deb/*.deb target/deb-root
