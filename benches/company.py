"""Writes two days of a large company's drop folder, in two shapes. About 1% of each file differs on the second."""

import csv
import random
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

UNGRANTED = [
    "Learning Plan", "Announcement", "Badge", "Billing", "Branding", "Content Library", "Gamification",
    "Email Template", "Setting", "Skill", "User", "Catalog", "Report", "Tag",
]
GRANTED = ["Course", "Learning Program", "Certification", "Job Aid"]
ROLE_HEADER = ["Name", *UNGRANTED, *GRANTED, "Catalog Scope", "User Group", "Description"]
TEAMS = 250
CELLS = ["NONE", "READ", "ENROLL", "WRITE", "ENROLL|REPORT", "FULL"]
SITES = ["Lisbon", "Kraków", "Pune", "Toronto", "Zürich", "Nairobi", "Sydney", "Denver"]
REPORTS_PER_MANAGER = 8
USERS_PER_ROLE = 100


@dataclass(frozen=True, slots=True)
class Employee:
    number: int
    email: str
    manager: str
    team: int
    role: int


def hire(number: int, staff: list[Employee], roles: int, dice: random.Random) -> Employee:
    manager = staff[(number - 1) // REPORTS_PER_MANAGER].email if number else "ROOT"
    # A random start keeps the file's order apart from the index's.
    email = f"e{dice.getrandbits(32):08x}.{number}@example.com"
    return Employee(number, email, manager, dice.randrange(TEAMS), number % roles)


def role_rows(count: int, revised: set[int], staff: list[Employee]) -> Iterator[list[str]]:
    for role in range(count):
        cells = [CELLS[(role + column + (role in revised)) % len(CELLS)] for column in range(len(GRANTED))]
        scope = f"manager_org={staff[0].email}" if role % 2 else f"Location={SITES[role % len(SITES)]}"
        catalogs = f"Catalog {role % 30}|Catalog {30 + role % 11}"
        yield [f"Role {role}", *["NONE"] * len(UNGRANTED), *cells, catalogs, scope, f"Benchmark role {role}"]


def save(path: Path, header: list[str], rows: Iterable[list[str]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)


def save_day(root: Path, staff: list[Employee], roles: Iterable[list[str]], profile: str = "Employee") -> None:
    folder = root / "import/user/internal"
    save(
        folder / "user.csv",
        ["name", "email", "manager", "profile", "Department", "Location"],
        ([f"Person {it.number}", it.email, it.manager, profile, f"Team {it.team}", SITES[it.number % len(SITES)]]
         for it in staff),
    )
    save(folder / "user_role/role.csv", ROLE_HEADER, roles)
    save(folder / "user_role/user_role.csv", ["Id", "CustomRole"], ([it.email, f"Role {it.role}"] for it in staff))


def save_hr_day(root: Path, staff: list[Employee], roles: list[list[str]]) -> None:
    """As an HR system would: ids, managers by id, dates, and rules that give each user one role."""
    numbers = {it.email: it.number for it in staff}
    folder = root / "import/user/internal"
    save(
        folder / "user.csv",
        ["Employee ID", "name", "email", "Supervisor ID", "Hired", "Left", "profile", "Department", "Location"],
        ([f"E{it.number:07}", f"Person {it.number}", it.email, f"E{numbers[it.manager]:07}" if it.number else "",
          f"20{it.number % 25:02}-03-01", "" if it.number % 20 else "2090-12-31", "Employee",
          f"Team {it.team % TEAMS}", SITES[it.number % len(SITES)]] for it in staff),
    )
    rules = [f"Department=Team {team} & Location={one}|Department=Team {team} & Location={other}"
             for team in range(TEAMS) for one, other in zip(SITES[::2], SITES[1::2])]
    save(
        folder / "user_role/role.csv",
        [*ROLE_HEADER, "Assign To"],
        ([*role, rule] for role, rule in zip(roles, [*rules, *[""] * len(roles)])),
    )


def generate(out: Path, users: int) -> None:
    """Writes day1, day2, hr1, hr2, ruled (day1 by rule) and everyone (a new profile for all). Each user holds one role."""
    dice = random.Random(users)
    roles = max(users // USERS_PER_ROLE, 2)
    staff: list[Employee] = []
    for number in range(users):
        staff.append(hire(number, staff, roles, dice))
    save_day(out / "day1", staff, role_rows(roles, set(), staff))
    save_hr_day(out / "hr1", staff, list(role_rows(roles, set(), staff)))
    shutil.copytree(out / "hr1", out / "ruled")
    shutil.copy(out / "day1/import/user/internal/user.csv", out / "ruled/import/user/internal")

    # A third of a percent each leave, move and join. Managers stay, so no row points at a leaver.
    churn = users // 300
    chosen = dice.sample(range(users // REPORTS_PER_MANAGER + churn + 1, users), 2 * churn)
    leavers, movers = set(chosen[:churn]), set(chosen[churn:])
    later = [
        replace(it, team=it.team + 1, role=(it.role + 1) % roles) if it.number in movers else it
        for it in staff if it.number not in leavers
    ]
    later += [hire(number, staff, roles, dice) for number in range(users, users + churn)]
    revised = list(role_rows(roles, set(dice.sample(range(roles), roles // 100)), staff))
    save_day(out / "day2", later, revised)
    save_hr_day(out / "hr2", later, revised)
    save_day(out / "everyone", later, revised, "Colleague")
