"""Loads textures in real engines, and scores what they draw against the source. See README.md."""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path

import flip_evaluator
import numpy as np
from PIL import Image

HERE = Path(__file__).parent


def flip(a: Path, b: Path) -> float:
    return float(
        flip_evaluator.evaluate(
            *(
                np.asarray(Image.open(p).convert("RGB"), np.float32) / 255
                for p in (a, b)
            ),
            "LDR",
        )[1]
    )


def run_godot(
    godot: Path, project: Path, *arguments: object, side: int | None = None
) -> str:
    """Headless, or drawing into a square of `side` pixels. Gives what Godot printed."""
    window = (
        ["--rendering-method", "gl_compatibility", "--resolution", f"{side}x{side}"]
        if side
        else ["--headless"]
    )
    command = [
        *(["xvfb-run", "-a"] if side else []),
        godot,
        "--path",
        project,
        "--audio-driver",
        "Dummy",
        *window,
        *arguments,
    ]
    with tempfile.TemporaryDirectory() as home:
        folders = dict.fromkeys(
            ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"], home
        )
        done = subprocess.run(
            [str(word) for word in command],
            env=os.environ | folders,
            capture_output=True,
            text=True,
            timeout=1800,
            check=False,
        )
    return done.stdout + done.stderr


def draw_slots(
    engine: str, tool: Path, rows: list[tuple[Path, Path, str]], folder: Path
) -> list[float | None]:
    """For each (source, file, slot), the mean FLIP between their pictures, or None if the engine refuses the file."""
    folder.mkdir(parents=True, exist_ok=True)
    pairs = [
        [folder.resolve() / f"{number}-{kind}.png" for kind in ("source", "file")]
        for number in range(len(rows))
    ]
    jobs = folder.resolve() / "jobs.json"
    jobs.write_text(
        json.dumps(
            [
                [str(row[k].resolve()), row[2], str(pair[k])]
                for row, pair in zip(rows, pairs)
                for k in (0, 1)
            ]
        )
    )
    if engine == "three":
        subprocess.run(["node", HERE / "slots.mjs", tool, jobs], check=True)
    else:
        (folder / "project.godot").write_text("config_version=5\n")
        run_godot(tool, folder, "-s", HERE / "slots.gd", "--", jobs, side=256)
    assert all(source.exists() for source, _ in pairs), (
        f"{engine} did not draw a source"
    )
    return [flip(source, file) if file.exists() else None for source, file in pairs]


def godot_project(
    godot: Path, project: Path, out: Path, scenes: list[str], side: int = 768
) -> list[dict]:
    """Imports the project, draws `scenes` into `out`, and lists what each image loads as."""
    out.mkdir(parents=True, exist_ok=True)
    run_godot(godot, project, "--import")
    run_godot(
        godot,
        project,
        "-s",
        HERE / "project.gd",
        "--",
        out.resolve(),
        *scenes,
        side=side,
    )
    return json.loads((out / "textures.json").read_text())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["three", "godot", "godot-project"])
    parser.add_argument(
        "tool", type=Path, help="a node_modules for three.js, or the godot program"
    )
    parser.add_argument("out", type=Path, help="a new folder for the pictures")
    parser.add_argument(
        "words",
        nargs="+",
        help="SOURCE FILE SLOT, any number of times; or PROJECT [SCENE...]",
    )
    options = parser.parse_args()
    words = options.words
    if options.job == "godot-project":
        print(
            json.dumps(
                godot_project(options.tool, Path(words[0]), options.out, words[1:])
            )
        )
    else:
        triples = [
            (Path(a), Path(b), slot)
            for a, b, slot in zip(words[::3], words[1::3], words[2::3])
        ]
        print(json.dumps(draw_slots(options.job, options.tool, triples, options.out)))
