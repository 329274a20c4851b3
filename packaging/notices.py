"""Prints the licence of everything that is linked into texlens for one Rust target.

Usage: python packaging/notices.py x86_64-unknown-linux-gnu > THIRD-PARTY-NOTICES.txt
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
LICENCE_FILE = re.compile(
    r"^(licen[cs]e|copying|notice|unlicense|ofl|ufl)", re.IGNORECASE
)


def linked_packages(target: str) -> list[Any]:
    command = ["cargo", "metadata", "--locked", "--format-version=1"]
    metadata = json.loads(
        subprocess.check_output([*command, "--filter-platform", target], cwd=ROOT)
    )
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    pending, linked = [metadata["resolve"]["root"]], set()
    while pending:
        for dependency in nodes[pending.pop()]["deps"]:
            is_normal = any(use["kind"] is None for use in dependency["dep_kinds"])
            if is_normal and dependency["pkg"] not in linked:
                linked.add(dependency["pkg"])
                pending.append(dependency["pkg"])
    return [package for package in metadata["packages"] if package["id"] in linked]


def licence_texts(folder: Path) -> list[str]:
    """Those of bundled C++ and fonts too, which lie deeper in a crate."""
    files = (
        path for path in sorted(folder.rglob("*")) if LICENCE_FILE.match(path.name)
    )
    return [
        path.read_text("utf-8", "replace").strip() for path in files if path.is_file()
    ]


def notices(target: str) -> str:
    users = {text: ["the Inter font"] for text in licence_texts(ROOT / "assets")}
    lines = ["texlens includes the following work by others.", ""]
    for package in linked_packages(target):
        name = f"{package['name']} {package['version']}"
        source = package["repository"] or ", ".join(package["authors"])
        lines.append(f"{name}: {package['license'] or 'see below'}  {source}")
        for text in set(licence_texts(Path(package["manifest_path"]).parent)):
            users.setdefault(text, []).append(name)
    for text, names in sorted(users.items(), key=lambda item: (item[1], item[0])):
        lines += ["", "=" * 80, ", ".join(names), "=" * 80, "", text]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(notices(sys.argv[1]).encode())
