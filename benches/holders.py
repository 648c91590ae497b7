"""Times the questions that read every user, in a company where everyone may do the same thing."""

import http.client
import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from company import GRANTED, ROLE_HEADER, USERS_PER_ROLE, Employee, hire, role_rows, save_day
from servers import free_port, postgres, psql, run

SIZES = [10_000, 100_000]
LEAVER = "Zoë Xylander"


def save_days(folder: Path, holders: int) -> str:
    """Writes the drops `before` and `after`, between which one person leaves. Returns their address."""
    dice = random.Random(holders)
    role_count = holders // USERS_PER_ROLE
    staff: list[Employee] = []
    for number in range(holders):
        staff.append(hire(number, staff, role_count, dice))
    roles = list(role_rows(role_count, set(), staff))
    for role in roles:
        for column in GRANTED[0], "Catalog Scope":
            role[ROLE_HEADER.index(column)] = "FULL"
    for day in "before", "after":
        save_day(folder / day, staff, roles)
    address = "zoe.xylander@example.com"
    with (folder / "before/import/user/internal/user.csv").open("a", encoding="utf-8", newline="") as file:
        file.write(f"{LEAVER},{address},{staff[0].email},Employee,Team 1,Lisbon\r\n")
    return address


def median_seconds(task: Callable[[], str], expected: str, rounds: int) -> float:
    """Each answer must end with `expected`, so that a quick failure is not taken for speed."""
    spent = []
    for _ in range(rounds):
        started = time.perf_counter()
        answer = task()
        spent.append(time.perf_counter() - started)
        if not answer.endswith(expected):
            raise SystemExit(f"The answer should end with {expected!r}, and ends with {answer[-200:]!r}.")
    return median(spent)


def count_rows(port: int, token: str) -> str:
    """Downloads who.csv, and says how many people it lists."""
    connection = http.client.HTTPConnection("127.0.0.1", port)
    path = "/api/v1/reports/who.csv?action=read&entity=course"
    connection.request("GET", path, headers={"authorization": f"Bearer {token}"})
    return f"{len(connection.getresponse().read().splitlines()) - 1} users."


def time_size(binary: Path, holders: int, rounds: int) -> dict[str, float]:
    """Returns the median seconds of each question."""
    with postgres() as database, tempfile.TemporaryDirectory(prefix="rolesync-bench-") as name:
        folder = Path(name)
        leaver = save_days(folder, holders)
        port = free_port()
        rolesync: list[str | Path] = [binary, "--config", folder / "rolesync.toml"]
        for day in "before", "after":
            (folder / "rolesync.toml").write_text(
                f"database.url = '{database}'\nschedule.enabled = false\nhttp.listen = '127.0.0.1:{port}'\n"
                f"source.url = 'file:{day}'\nsource.settle = '0s'\n"
            )
            run([*rolesync, "sync"])
        run(psql(database, "-c", "VACUUM ANALYZE"))
        token = run([*rolesync, "token", "create", "bench"])
        everyone = f"{holders} users."

        seconds = {
            "rolesync who": median_seconds(lambda: run([*rolesync, "who", "read", "course"]), everyone, rounds),
            "erasure preview": median_seconds(lambda: run([*rolesync, "erase", leaver]), "cannot be undone.", rounds),
        }
        with subprocess.Popen([*rolesync, "run"], stderr=subprocess.PIPE, text=True) as daemon:
            try:
                next(line for line in daemon.stderr or [] if "Following the schedule" in line)
                seconds["who.csv"] = median_seconds(lambda: count_rows(port, token), everyone, rounds)
            finally:
                daemon.terminate()
        return seconds


def time_holders(binary: Path, rounds: int) -> None:
    small, large = (time_size(binary.resolve(), holders, rounds) for holders in SIZES)
    print(f"\n{'Holders':16}{SIZES[0]:10,}{SIZES[1]:10,}{SIZES[1] / SIZES[0]:7.1f} times the rows")
    for question in small:
        growth = large[question] / small[question]
        print(f"{question:16}{small[question]:8.2f} s{large[question]:8.2f} s{growth:7.1f} times the time")
