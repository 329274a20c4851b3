"""Downloads the public files that corpus.tsv lists, and decodes them with outside tools.

Files that are there already, with the right hash, are kept. They are other people's work, under
the licences in that list: test with them, and ship none.
"""

import argparse
import csv
import hashlib
import itertools
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

from expected_decodes import write_expected

GITHUB = "https://github.com"
LFS_POINTER = b"version https://git-lfs"


def git(*arguments):
    environment = os.environ | {"GIT_TERMINAL_PROMPT": "0"}
    done = subprocess.run(
        ["git", *arguments], capture_output=True, env=environment, check=False
    )
    if done.returncode:
        raise OSError(done.stderr.decode(errors="replace").strip())
    return done.stdout


def is_whole(data, row):
    return hashlib.sha256(data).hexdigest() == row["sha256"]


def download(url, rows, folder):
    """Gives each row that failed, with the cause."""
    with tempfile.TemporaryDirectory() as clone:
        try:
            # Commits alone: git fetches a tree or a file when it is first read.
            git("clone", "--quiet", "--bare", "--filter=tree:0", url, clone)
        except OSError as error:
            return [(row, error) for row in rows]
        failures = []
        for row in rows:
            try:
                data = git(
                    "-C", clone, "show", f"{row['commit']}:{row['upstream_path']}"
                )
                if data.startswith(LFS_POINTER) and url.startswith(GITHUB):
                    name = f"{row['commit']}/{quote(row['upstream_path'])}"
                    with urlopen(f"{url}/raw/{name}", timeout=60) as response:
                        data = response.read()
                if not is_whole(data, row):
                    raise OSError("its hash is not the one listed")
                path = Path(os.path.normpath(folder / row["path"]))
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(data)
            except OSError as error:
                failures.append((row, error))
        return failures


def fetch(rows, folder, host):
    def is_there(row):
        path = folder / row["path"]
        return path.is_file() and is_whole(path.read_bytes(), row)

    folder.mkdir(parents=True, exist_ok=True)
    wanted = {row["path"]: row for row in rows if not is_there(row)}.values()
    failures = []
    for repository, group in itertools.groupby(
        sorted(wanted, key=lambda row: row["repository"]), lambda row: row["repository"]
    ):
        print(f"Fetching from {repository}", flush=True)
        failures += download(f"{host}/{repository}", list(group), folder)
    missing = {row["path"] for row, _ in failures}
    for row in rows:
        is_due = row["expected"] and not (folder / row["expected"]).exists()
        if is_due and row["path"] not in missing:
            try:
                write_expected(row, folder)
            except (OSError, subprocess.CalledProcessError) as error:
                failures.append((row, error))
    return failures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="models and projects go beside it")
    parser.add_argument("--host", default=GITHUB, help="what holds OWNER/REPOSITORY")
    parser.add_argument(
        "--manifest", type=Path, default=Path(__file__).with_name("corpus.tsv")
    )
    options = parser.parse_args()
    with options.manifest.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    failures = fetch(rows, options.folder, options.host)
    for row, error in failures:
        print(f"{row['path']}: {error}", file=sys.stderr)
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
