"""Prints the licences of the crates that are compiled into rolesync.

Most of these licences allow a binary to be passed on only together with their text.
"""

import json
import subprocess
from collections import defaultdict
from pathlib import Path

LICENCE_FILE_PREFIXES = ("license", "licence", "copying", "copyright", "notice")


def run(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def used_crates() -> set[str]:
    """Returns each crate of a release build, such as `csv v1.4.0`."""
    tree = run("cargo", "tree", "--locked", "--edges", "normal", "--prefix", "none")
    return {" ".join(line.split()[:2]) for line in tree.splitlines()}


def licence_texts(folder: Path) -> set[str]:
    """Returns the licences in a crate's folder, also those of the C code that it bundles."""
    return {
        path.read_text(encoding="utf-8", errors="replace").strip()
        for path in folder.rglob("*")
        if path.is_file() and path.name.lower().startswith(LICENCE_FILE_PREFIXES) and path.suffix != ".rs"
    }


def main() -> None:
    host = run("rustc", "--print", "host-tuple").strip()
    metadata = json.loads(run("cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", host))
    used = used_crates()
    crates_by_text: dict[str, list[str]] = defaultdict(list)
    for package in metadata["packages"]:
        name = f"{package['name']} v{package['version']}"
        if name not in used or package["id"] in metadata["workspace_members"]:
            continue
        texts = licence_texts(Path(package["manifest_path"]).parent)
        for text in texts or {"These crates name their licence, but do not include its text."}:
            crates_by_text[text].append(f"{name} ({package['license']})")

    for text, crates in sorted(crates_by_text.items()):
        print("=" * 79, *sorted(crates), "-" * 79, text, "", sep="\n")


if __name__ == "__main__":
    main()
