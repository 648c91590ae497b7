"""Records a release in tests/releases/COMMIT, for tests/it/released to hold later versions to.

Usage: python3 tests/releases/pin.py COMMIT BINARY
"""

import getpass
import json
import re
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

import company
import surface
from installation import Installation, install, output_of, program, write_files


def use_the_console(site: Installation, token: str) -> dict[str, int]:
    """Makes the rows that no file states. Returns the ids of some, by their name in addresses."""

    def id_of(table: str, name: str) -> int:
        return int(site.sql(f"SELECT id FROM rolesync.{table} WHERE name = '{name}'")[0])

    with site.daemon(token) as daemon:
        user = daemon.api("POST", "/users", {"email": "uma@example.com", "name": "Uma", "manager": "ada@example.com"})["id"]
        group = daemon.api("POST", "/groups", {"name": "Night Shift"})["id"]
        daemon.api("PUT", f"/groups/{group}/members/{id_of('users', 'Hal')}")
        grants = {"permissions": {"course": ["enroll"]}, "catalogs": {"Sales": ["read", "enroll"]}, "user_scope": "Night Shift"}
        role = daemon.api("POST", "/roles", {"name": "Shift Lead"} | grants)["id"]
        daemon.api("PUT", f"/users/{user}/roles/{role}")
        warden = id_of("roles", "Fire Warden")
        revision = daemon.api("GET", f"/roles/{warden}")["revision"]
        definition = {"name": "Fire Warden", "permissions": {"report": ["read"]}, "user_scope": "all"}
        daemon.api("PUT", f"/roles/{warden}", {"revision": revision, "definition": definition})
        daemon.api("PUT", f"/users/{id_of('users', 'Hal')}/roles/{warden}")
        daemon.api("PUT", "/schedule", {"enabled": False, "time": "03:30"})
    return {"users": user, "groups": group, "roles": role}


def dump(site: Installation) -> str:
    """Plain SQL for any supported server and owner, with no date, login or path in it."""
    text = output_of(program("pg_dump"), "--no-owner", "--inserts", "--schema=rolesync", site.url)
    now = datetime.fromisoformat(site.sql("SELECT now()")[0])

    def as_age(moment: re.Match[str]) -> str:
        return f"now() - interval '{(now - datetime.fromisoformat(moment[1])).total_seconds():.6f} s'"

    text = text[text.index("CREATE SCHEMA"):]
    text = re.sub(r"^(--\n-- .*\n--\n|SET default_table.*\n|\\unrestrict .*\n)\n*", "", text, flags=re.MULTILINE)
    text = re.sub(r"'(\d{4}-\d\d-\d\d \d\d:\d\d:[\d.]+\+00)'", as_age, text)
    text = text.replace(f"'cli:{getpass.getuser()}'", "'cli:operator'").replace(str(site.folder), "/srv/rolesync")
    header = "-- Written by pin.py. Times count back from the load, so that nothing here ever expires.\n"
    return header + "SET check_function_bodies = false;\n\n" + re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"


def outcome(site: Installation, *arguments: str) -> dict[str, Any]:
    """How a command ends, and the directory that it leaves."""
    ran = site.run(*arguments, "--json")
    report = json.loads(ran.stdout)
    rows = {}
    for table in ["users", "roles", "assignments", "orgs", "user_group_members"]:
        [columns] = site.sql(
            "SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute "
            f"WHERE attrelid = 'rolesync.{table}'::regclass AND attnum > 0 AND NOT attisdropped"
        )
        query = f"SELECT ROW({columns})::text FROM rolesync.{table}"
        rows[query] = site.sql(query)
    return {"exit": ran.returncode, "status": report["status"], "counts": report["counts"], "rows": rows}


def answer(site: Installation, question: str) -> dict[str, Any]:
    decision = json.loads(site.run("can", *question.split(), "--json").stdout)
    return {"allowed": decision["allowed"], "role": decision["role"]}


def record(site: Installation, commit: str) -> dict[str, str]:
    """The files of the release's folder."""
    site.drop(company.FIRST)
    site.expect(0, "sync")
    site.expect(0, "admin", "add", company.ADMINISTRATOR)
    token = site.expect(0, "token", "create", "portal", "--access", "admin").strip()
    ids = use_the_console(site, token)
    site.drop(company.APPLIED)
    applied = json.loads(site.expect(3, "sync", "--json"))["run"]
    site.drop(company.HELD)
    held = json.loads(site.expect(4, "sync", "--json"))["run"]
    database = dump(site)

    behaviour = {
        "token": token,
        "administrator": company.ADMINISTRATOR,
        "applied_run": applied,
        "held_run": held,
        "answers": {question: answer(site, question) for question in company.QUESTIONS},
        "decisions": {company.DECISIONS: site.sql(company.DECISIONS)},
        "approval": outcome(site.copy("approved"), "approve", str(held)),
        "rollback": outcome(site.copy("rolled_back"), "rollback", str(applied)),
    }
    serving = site.copy("serving")
    with serving.daemon(token) as daemon:
        document = json.loads(daemon.send("GET", "/openapi.json").body)
        served = surface.served(serving, daemon, commit, document, ids | {"runs": applied})
    commands = surface.commands(site)
    offered = {
        "commands": commands,
        "config": surface.config_keys(site),
        "printed": surface.printed(site.copy("printing"), applied, held, commands),
        **served,
        "sql": surface.sql_names(site),
    }
    documents = {"behaviour.json": behaviour, "surface.json": offered, "openapi.json": document}
    return {
        "database.sql": database,
        "rolesync.toml": company.CONFIG,
        **{name: json.dumps(value, indent=1, ensure_ascii=False) + "\n" for name, value in documents.items()},
        **{f"applied/{name}": content for name, content in company.APPLIED.items()},
        **{f"held/{name}": content for name, content in company.HELD.items()},
    }


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    commit, binary = sys.argv[1], Path(sys.argv[2]).resolve()
    folder = Path(__file__).parent / commit
    if folder.exists():
        sys.exit(f"{folder} exists, and a pinned release never changes.")
    with install(binary) as site:
        write_files(folder, record(site, commit))


if __name__ == "__main__":
    main()
