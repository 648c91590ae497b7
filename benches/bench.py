#!/usr/bin/env python3
"""Times rolesync against script.sql, as whole processes taking turns on one Postgres."""

import argparse
import http.client
import json
import signal
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from company import generate
from holders import time_holders
from own_vocabulary import save_own_day
from servers import Command, Cost, encrypt, free_port, measure, postgres, psql, run, sshd
from workbook import save_both_forms

HERE = Path(__file__).resolve().parent
STEPS = [("first load", "day1"), ("unchanged files", "day1"), ("1% changed", "day2")]
LOOK_UPS = ["users", "users?email={email}", "users?q=54321", "roles?q=77", "users/77/history", "roles/77/history"]
ROOMY_ROLES = "\n[policy]\nmax_users_per_role = 5000"
# Every row matches, so that the run with the filter does all the work of the one without.
FILTER = "\n[files]\nfilter = 'profile!=Test & email~*@example.com'"
WORKBOOK_ROWS = 100_000
HR_COLUMNS = """
[files.columns]
employee_id = "Employee ID"
manager_id = "Supervisor ID"
start_date = "Hired"
end_date = "Left"
"""
HR_CONFIG = HR_COLUMNS + """[pgp]
private_key = "secret.asc"
"""


def fetch(connection: http.client.HTTPConnection, path: str, headers: dict[str, str]) -> float:
    """Returns the milliseconds that it took."""
    started = time.perf_counter()
    connection.request("GET", f"/api/v1/{path}", headers=headers)
    response = connection.getresponse()
    if not response.read() or response.status != 200:
        raise SystemExit(f"GET /{path} answered {response.status}.")
    return 1000 * (time.perf_counter() - started)


@dataclass(frozen=True)
class Bench:
    binary: Path
    database: str
    folder: Path
    rounds: int

    def rolesync(self, source: str, *arguments: str) -> Command:
        """`source` is the body of the [source] table, and may go on with other tables."""
        config = self.folder / "rolesync.toml"
        config.write_text(
            f"[database]\nurl = '{self.database}'\n[schedule]\nenabled = false\n[source]\nsettle = '0s'\n{source}\n"
        )
        return [self.binary, "--config", config, *arguments]

    def sql(self, *statements: str) -> str:
        return run(psql(self.database, *[part for it in statements for part in ("-c", it)]))

    def after_a_day(self, command: Command, day: str) -> Cost:
        """A day passes between real runs, and none may pay for another's writes."""
        self.sql("VACUUM ANALYZE", "CHECKPOINT")
        return measure(command, self.folder / day)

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
                    costs[step, name].append(self.after_a_day(command, day))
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

    def time_hr_drop(self, plain: dict[str, float]) -> dict[str, float]:
        """Returns the median seconds for each step."""
        encrypt(self.folder, sorted(self.folder.glob("hr?/**/*.csv")))
        costs: dict[str, list[Cost]] = defaultdict(list)
        for _ in range(self.rounds):
            self.sql("DROP SCHEMA IF EXISTS rolesync, script CASCADE")
            for step, day in STEPS:
                day = day.replace("day", "hr")
                costs[step].append(self.after_a_day(self.rolesync(f"url = 'file:{day}'{ROOMY_ROLES}{HR_CONFIG}", "sync"), day))
        seconds = {step: median(cost.seconds for cost in costs[step]) for step in costs}
        print("HR-shaped drop (ids, managers by id, dates, 1,000 rules, gzip and PGP), against the plain one:")
        for step, ours in seconds.items():
            peak = max(cost.peak_megabytes for cost in costs[step])
            print(f"{step:16}{plain[step]:8.2f} s{ours:8.2f} s{ours / plain[step]:7.2f}{peak:10.0f} MB")
        return seconds

    def time_rules(self, plain: dict[str, float]) -> None:
        self.sql("DROP SCHEMA IF EXISTS rolesync, script CASCADE")
        for step, _ in STEPS[:2]:
            ours = self.after_a_day(self.rolesync(f"url = 'file:ruled'{ROOMY_ROLES}", "sync"), "ruled").seconds
            print(f"1,000 rules in place of user_role.csv, {step}: {ours:.2f} s, {ours / plain[step]:.2f} times the plain drop.")

    def time_filter(self) -> None:
        """Runs on unchanged files and `check` are mostly reading, so a filter shows most in them."""
        self.sql("DROP SCHEMA IF EXISTS rolesync, script CASCADE")
        run(self.rolesync("url = 'file:day1'", "sync"))
        for what, arguments in ("Unchanged files", ["sync"]), ("check of user.csv", ["check", "import/user/internal/user.csv"]):
            seconds: dict[str, list[float]] = defaultdict(list)
            for turn in range(2 * self.rounds + 1):
                for setting in (FILTER, "") if turn % 2 else ("", FILTER):
                    command = self.rolesync(f"url = 'file:day1'{setting}", *arguments)
                    seconds[setting].append(self.after_a_day(command, "day1").seconds)
            plain, filtered = median(seconds[""]), median(seconds[FILTER])
            print(f"{what}: {plain:.2f} s without a filter, {filtered:.2f} s with one, {filtered / plain:.2f} times.")

    def time_workbook(self) -> None:
        save_both_forms(self.folder)
        for drop in "as_csv", "as_workbook":
            costs: dict[str, list[Cost]] = defaultdict(list)
            for _ in range(self.rounds):
                self.sql("DROP SCHEMA IF EXISTS rolesync, script CASCADE")
                for step, _ in STEPS[:2]:
                    costs[step].append(self.after_a_day(self.rolesync(f"url = 'file:{drop}'{HR_COLUMNS}", "sync"), drop))
            loaded = int(self.sql("SELECT count(*) FROM rolesync.users"))
            for step, values in costs.items():
                seconds, peak = median(cost.seconds for cost in values), max(cost.peak_megabytes for cost in values)
                print(f"{loaded:,} users {drop.replace('_', ' ')}, {step}: {seconds:.2f} s, {peak:.0f} MB.")

    def time_change_of_everyone(self) -> None:
        change = self.after_a_day(self.rolesync("url = 'file:everyone'", "sync"), "everyone")
        last = self.sql("SELECT max(id) FROM rolesync.sync_runs")
        rollback = self.after_a_day(self.rolesync("url = 'file:everyone'", "rollback", last), "everyone")
        for what, cost in ("Changing everyone", change), ("Rolling that back", rollback):
            print(f"{what}: {cost.seconds:.1f} s, {cost.peak_megabytes:.0f} MB.")

    def time_http(self) -> None:
        """On one connection, from Python, whose own share is part of the figure."""
        port = free_port()
        source = f"url = 'file:day1'\n[http]\nlisten = '127.0.0.1:{port}'"
        token = run(self.rolesync(source, "token", "create", "bench"))
        headers = {"authorization": f"Bearer {token}", "content-type": "application/json"}
        emails = self.sql("SELECT email FROM rolesync.users WHERE active ORDER BY random() LIMIT 5000").split()
        spent = []
        with subprocess.Popen(self.rolesync(source, "run"), stderr=subprocess.PIPE, text=True) as daemon:
            try:
                next(line for line in daemon.stderr or [] if "Following the schedule" in line)
                connection = http.client.HTTPConnection("127.0.0.1", port)
                for email in emails:
                    question = json.dumps({"email": email, "action": "read", "entity": "course", "catalog": "Catalog 1"})
                    started = time.perf_counter()
                    connection.request("POST", "/api/v1/access/check", question.encode(), headers)
                    if "allowed" not in json.load(connection.getresponse()):
                        raise SystemExit("The API gave no decision.")
                    spent.append(1000 * (time.perf_counter() - started))
                for path in LOOK_UPS:
                    waits = [fetch(connection, path.format(email=emails[0]), headers) for _ in range(5)]
                    print(f"GET /{path}: median {median(waits):.0f} ms.")
            finally:
                daemon.terminate()
        print(f"POST /access/check: median {median(spent):.2f} ms, {1000 * len(spent) / sum(spent):.0f} a second.")

    def time_decisions(self) -> None:
        self.sql("VACUUM ANALYZE", "CHECKPOINT")
        for title, script in ("rolesync.can", "decisions.sql"), ("The row-level policy", "policy.sql"):
            print(f"{title}:\n{run(psql(self.database, '-v', 'entity=course', '-f', HERE / script))}")

    def time_own_vocabulary(self) -> None:
        """The same company and questions as in time_decisions, with own entities in place of the preset."""
        self.sql("DROP SCHEMA IF EXISTS rolesync, script CASCADE")
        run(self.rolesync(f"url = 'file:own'\n{save_own_day(self.folder)}", "sync"))
        self.sql("VACUUM ANALYZE", "CHECKPOINT")
        timings = run(psql(self.database, "-v", "entity=invoice", "-f", HERE / "decisions.sql"))
        print(f"rolesync.can with an own vocabulary:\n{timings}")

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


@contextmanager
def company(binary: Path, users: int, rounds: int) -> Iterator[Bench]:
    """Yields a bench with a new Postgres and the files of a company of this size."""
    with postgres() as database, tempfile.TemporaryDirectory(prefix="rolesync-bench-") as folder:
        bench = Bench(binary.resolve(), database, Path(folder), rounds)
        print(f"\n{users:,} users, PostgreSQL {bench.sql('SHOW server_version')}, {rounds} rounds", flush=True)
        generate(bench.folder, users)
        yield bench


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build of rolesync")
    parser.add_argument("--users", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", choices=["filter", "holders", "workbook"], help="take just this measurement")
    options = parser.parse_args()

    if options.only == "filter":
        with company(options.binary, options.users[-1], options.rounds) as bench:
            bench.time_filter()
        return
    if options.only in (None, "holders"):
        time_holders(options.binary, options.rounds)
    if options.only == "holders":
        return
    with company(options.binary, WORKBOOK_ROWS, options.rounds) as bench:
        bench.time_workbook()
    if options.only == "workbook":
        return

    results: list[dict[str, float]] = []
    for users in options.users:
        with company(options.binary, users, options.rounds) as bench:
            plain = bench.compare()
            if users == options.users[-1]:
                bench.time_decisions()
                bench.time_http()
                bench.time_change_of_everyone()
                bench.weigh_idle_daemon()
                bench.time_download()
                bench.time_rules(plain)
                bench.time_filter()
                bench.time_own_vocabulary()
            results.append(plain | {f"HR {step}": it for step, it in bench.time_hr_drop(plain).items()})
    if len(results) > 1:
        growth = ", ".join(f"{step} {results[-1][step] / results[0][step]:.1f}" for step in results[0])
        print(f"\nTimes the time for {options.users[-1] / options.users[0]:.0f} times the rows: {growth}.")


if __name__ == "__main__":
    main()
