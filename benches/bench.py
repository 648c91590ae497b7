#!/usr/bin/env python3
"""Times rolesync against script.sql, as whole processes taking turns on one Postgres."""

import argparse
import json
import signal
import subprocess
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from company import generate
from servers import Command, Cost, measure, postgres, psql, run, sshd

HERE = Path(__file__).resolve().parent
STEPS = [("first load", "day1"), ("unchanged files", "day1"), ("1% changed", "day2")]


@dataclass(frozen=True)
class Bench:
    binary: Path
    database: str
    folder: Path
    rounds: int

    def rolesync(self, source: str, *arguments: str) -> Command:
        """`source` is the body of the [source] table."""
        config = self.folder / "rolesync.toml"
        config.write_text(
            f"[database]\nurl = '{self.database}'\n[schedule]\nenabled = false\n[source]\nsettle = '0s'\n{source}\n"
        )
        return [self.binary, "--config", config, *arguments]

    def sql(self, *statements: str) -> str:
        return run(psql(self.database, *[part for it in statements for part in ("-c", it)]))

    def compare(self) -> dict[str, float]:
        """Returns rolesync's median seconds for each step."""
        costs: dict[tuple[str, str], list[Cost]] = defaultdict(list)
        for turn in range(self.rounds):
            self.sql("DROP SCHEMA IF EXISTS rolesync, script CASCADE")
            for step, day in STEPS:
                contenders = [
                    ("script", psql(self.database, "-f", HERE / "script.sql")),
                    ("rolesync", self.rolesync(f"url = 'file:{day}'", "sync")),
                ]
                for name, command in reversed(contenders) if turn % 2 else contenders:
                    # A day passes between real runs, and neither may pay for the other's writes.
                    self.sql("VACUUM ANALYZE", "CHECKPOINT")
                    costs[step, name].append(measure(command, self.folder / day))
            if (differing := run(psql(self.database, "-f", HERE / "differences.sql"))) != "0":
                raise SystemExit(f"The two ended in different states: {differing} rows differ.")

        seconds = {key: median(cost.seconds for cost in values) for key, values in costs.items()}
        print(f"{'':16}{'script':>10}{'rolesync':>10}{'ratio':>7}{'peak memory':>13}")
        for step, _ in STEPS:
            script, ours = seconds[step, "script"], seconds[step, "rolesync"]
            peak = max(cost.peak_megabytes for cost in costs[step, "rolesync"])
            print(f"{step:16}{script:8.2f} s{ours:8.2f} s{ours / script:7.2f}{peak:10.0f} MB")
        print("Both ended every round in the same state.")
        return {step: seconds[step, "rolesync"] for step, _ in STEPS}

    def time_decisions(self) -> None:
        self.sql("VACUUM ANALYZE", "CHECKPOINT")
        print(f"rolesync.can:\n{run(psql(self.database, '-f', HERE / 'decisions.sql'))}")

    def weigh_idle_daemon(self) -> None:
        command = self.rolesync("url = 'file:day1'", "run", "--log-format", "json")
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as daemon:
            def megabytes_after(field: str) -> float:
                next(line for line in daemon.stderr or [] if field in json.loads(line))
                time.sleep(3)
                status = Path(f"/proc/{daemon.pid}/status").read_text()
                return int(status.split("VmRSS:")[1].split()[0]) * 1024 / 1e6

            before = megabytes_after("schedule")
            daemon.send_signal(signal.SIGUSR1)
            after = megabytes_after("status")
            daemon.terminate()
        print(f"Idle daemon: {before:.0f} MB at the start, {after:.0f} MB after a run.")

    def time_download(self) -> None:
        """rolesync's figure is its logged download phase, which includes the login and both listings."""
        with sshd(self.folder) as (login, port):
            drop = self.folder / "day1"
            source = f"url = 'sftp://{login}@127.0.0.1:{port}{drop}'\nprivate_key = 'key'\nknown_hosts = 'known_hosts'"
            sync = self.rolesync(source, "sync", "--log-format", "json", "--log-level", "debug")
            sftp = ["sftp", "-qr", "-F", "none", "-i", "key", "-o", "UserKnownHostsFile=known_hosts", "-P", str(port)]
            ours, theirs = [], []
            for _ in range(2 * self.rounds + 1):
                log = subprocess.run(sync, capture_output=True, text=True, check=True).stderr.splitlines()
                ours += [it["milliseconds"] / 1000 for it in map(json.loads, log) if it.get("phase") == "downloading"]
                with tempfile.TemporaryDirectory(dir="/dev/shm") as memory:
                    theirs.append(measure([*sftp, f"{login}@127.0.0.1:{drop}", memory], self.folder).seconds)
        size = sum(path.stat().st_size for path in drop.rglob("*.csv")) / 1e6
        print(f"SFTP download of {size:.0f} MB: sftp {median(theirs):.2f} s, rolesync {median(ours):.2f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build of rolesync")
    parser.add_argument("--users", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()

    results: list[dict[str, float]] = []
    for users in options.users:
        with postgres() as database, tempfile.TemporaryDirectory(prefix="rolesync-bench-") as folder:
            bench = Bench(options.binary.resolve(), database, Path(folder), options.rounds)
            print(f"\n{users:,} users, PostgreSQL {bench.sql('SHOW server_version')}, median of {options.rounds}", flush=True)
            generate(bench.folder, users)
            results.append(bench.compare())
            if users == options.users[-1]:
                bench.time_decisions()
                bench.weigh_idle_daemon()
                bench.time_download()
    if len(results) > 1:
        growth = ", ".join(f"{step} {results[-1][step] / results[0][step]:.1f}" for step, _ in STEPS)
        print(f"\nTimes the time for {options.users[-1] / options.users[0]:.0f} times the rows: {growth}.")


if __name__ == "__main__":
    main()
