"""A stock Postgres and an OpenSSH server on loopback, and the timing of whole processes."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_megabytes: float


def measure(command: Command, folder: Path) -> Cost:
    """Through GNU time, because a child of this process would inherit its peak memory."""
    with tempfile.NamedTemporaryFile("r") as report:
        started = time.perf_counter()
        run(["time", "-f", "%M", "-o", report.name, *command], folder)
        return Cost(time.perf_counter() - started, int(report.read()) * 1024 / 1e6)


def run(command: Command, folder: Path = Path("/"), user: str | None = None) -> str:
    done = subprocess.run(command, cwd=folder, user=user, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout.strip()


def program(name: str) -> str:
    debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    found = shutil.which(name, path=os.pathsep.join([*debian, os.environ["PATH"], "/usr/sbin"]))
    if found is None:
        raise SystemExit(f"{name} is not installed; run `make bench`")
    return found


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def psql(url: str, *arguments: str | Path) -> Command:
    return [program("psql"), "-XqAt", "-v", "ON_ERROR_STOP=1", *arguments, url]


@contextmanager
def postgres() -> Iterator[str]:
    """Yields the URL of a server with every setting at its default."""
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="rolesync-bench-") as folder:
        if user:
            shutil.chown(folder, user)
        port = free_port()
        control = [program("pg_ctl"), "-D", f"{folder}/data", "-l", f"{folder}/log"]
        run([program("initdb"), "-U", "bench", "-A", "trust", "-E", "UTF8", "--no-locale", f"{folder}/data"], user=user)
        run([*control, "-o", f"-p {port} -c listen_addresses=127.0.0.1 -k ''", "start"], user=user)
        try:
            yield f"postgres://bench@127.0.0.1:{port}/postgres"
        finally:
            run([*control, "-m", "immediate", "stop"], user=user)


@contextmanager
def sshd(folder: Path) -> Iterator[tuple[str, int]]:
    """Yields the login and port. Leaves the client's `key` and `known_hosts` in the folder."""
    port = free_port()
    for name in ("key", "host_key"):
        run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / name])
    (folder / "known_hosts").write_text(f"[127.0.0.1]:{port} {(folder / 'host_key.pub').read_text()}")
    (folder / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host_key\nAuthorizedKeysFile {folder}/key.pub\n"
        "StrictModes no\nUsePAM no\nPidFile none\nPasswordAuthentication no\nSubsystem sftp internal-sftp\n"
    )
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    with subprocess.Popen([program("sshd"), "-D", "-e", "-f", folder / "sshd_config"], stderr=subprocess.DEVNULL) as server:
        try:
            time.sleep(1)
            yield getpass.getuser(), port
        finally:
            server.terminate()


def encrypt(folder: Path, files: list[Path]) -> None:
    """Replaces each file by NAME.gz.pgp, and leaves the key that opens them in folder/secret.asc."""
    with tempfile.TemporaryDirectory(prefix="rolesync-gpg-") as home:
        gpg = [program("gpg"), "--homedir", home, "--batch", "--pinentry-mode", "loopback", "--passphrase", ""]
        try:
            run([*gpg, "--quick-gen-key", "bench@example.com", "future-default", "default"])
            (folder / "secret.asc").write_text(run([*gpg, "--armor", "--export-secret-keys"]))
            for file in files:
                run(["gzip", file])
                run([*gpg, "-z", "0", "-r", "bench@example.com", "-o", f"{file}.gz.pgp", "--encrypt", f"{file}.gz"])
                Path(f"{file}.gz").unlink()
        finally:
            run(["gpgconf", "--homedir", home, "--kill", "gpg-agent"])
