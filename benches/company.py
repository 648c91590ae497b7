"""Writes two days of a large company's drop folder. About 1% of each file differs on the second."""

import csv
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

UNGRANTED = [
    "Learning Plan", "Announcement", "Badge", "Billing", "Branding", "Content Library", "Gamification",
    "Email Template", "Setting", "Skill", "User", "Catalog", "Report", "Tag",
]
GRANTED = ["Course", "Learning Program", "Certification", "Job Aid"]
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
    return Employee(number, email, manager, dice.randrange(250), number % roles)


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


def save_day(root: Path, staff: list[Employee], roles: Iterable[list[str]]) -> None:
    folder = root / "import/user/internal"
    save(
        folder / "user.csv",
        ["name", "email", "manager", "profile", "Department", "Location"],
        ([f"Person {it.number}", it.email, it.manager, "Employee", f"Team {it.team}", SITES[it.number % len(SITES)]]
         for it in staff),
    )
    save(folder / "user_role/role.csv", ["Name", *UNGRANTED, *GRANTED, "Catalog Scope", "User Group", "Description"], roles)
    save(folder / "user_role/user_role.csv", ["Id", "CustomRole"], ([it.email, f"Role {it.role}"] for it in staff))


def generate(out: Path, users: int) -> None:
    """Writes out/day1 and out/day2. Each user holds one role."""
    dice = random.Random(users)
    roles = max(users // USERS_PER_ROLE, 2)
    staff: list[Employee] = []
    for number in range(users):
        staff.append(hire(number, staff, roles, dice))
    save_day(out / "day1", staff, role_rows(roles, set(), staff))

    # A third of a percent each leave, move and join. Managers stay, so no row points at a leaver.
    churn = users // 300
    chosen = dice.sample(range(users // REPORTS_PER_MANAGER + churn + 1, users), 2 * churn)
    leavers, movers = set(chosen[:churn]), set(chosen[churn:])
    later = [
        replace(it, team=it.team + 1, role=(it.role + 1) % roles) if it.number in movers else it
        for it in staff if it.number not in leavers
    ]
    later += [hire(number, staff, roles, dice) for number in range(users, users + churn)]
    save_day(out / "day2", later, role_rows(roles, set(dice.sample(range(roles), roles // 100)), staff))
