"""Sets advice on whole materials against single choices of formats and size, as Godot draws them. See README.md."""

import argparse
import json
import subprocess
from pathlib import Path

import numpy as np
from engines import HERE, flip, run_godot

# No mip of a map is this size, so that no rival gains by matching the pixels exactly.
SIDE = 720
# The formats for colour, for normal maps and for grey maps.
SINGLE_CHOICES = {
    "desktop": [("bc1", "bc1", "bc4"), ("bc1", "bc5", "bc4"), ("bc7", "bc5", "bc4")],
    "mobile": [("astc-4x4",) * 3, ("astc-8x8",) * 3],
}


def texlens(*words):
    done = subprocess.run(
        [options.texlens, *map(str, words), "--json"], capture_output=True, check=True
    )
    return json.loads(done.stdout)


def advised(max_flip):
    """The maps that were judged on a material."""
    rows = texlens(
        "advise",
        project,
        "--platform",
        options.platform,
        "--max-flip",
        max_flip,
        "--pixels",
        SIDE,
    )
    return [row for row in rows if row.get("material")]


def encoded(name, rows, choose):
    """For each material, its bytes on the GPU and its maps' files. `choose` gives a map's format and scale."""
    materials = {}
    for row in rows:
        source = Path(row["path"])
        form, scale = choose(row)
        file = (
            out / f"{name}-{source.stem}.{'ktx2' if form.startswith('astc') else 'dds'}"
        )
        flags = [
            "--format",
            form,
            "--scale",
            scale,
            "--role",
            row["role"],
            "--engine",
            "godot",
        ]
        material = materials.setdefault(row["material"], {"bytes": 0, "files": {}})
        material["bytes"] += texlens("encode", source, "-o", file, *flags)["gpu_bytes"]
        material["files"][f"res://{source.relative_to(project)}"] = str(file)
    return materials


def single_choice(formats, scale):
    return lambda row: (formats[{"normal": 1, "mask": 2}.get(row["role"], 0)], scale)


def worst_and_mean(ours, rivals):
    """Our bytes at the FLIP of each rival that no smaller one beats, and that our curve spans. A point is (FLIP, bytes)."""
    flips, sizes = np.log(sorted(point for point in ours if point[0] > 0)).T
    front = [a for a in rivals if not any(b[0] <= a[0] and b[1] < a[1] for b in rivals)]
    ratios = [
        np.exp(np.interp(np.log(f), flips, sizes)) / size
        for f, size in front
        if flips[0] <= np.log(f) <= flips[-1]
    ]
    return (
        {
            "mean": np.exp(np.mean(np.log(ratios))),
            "worst": max(ratios),
            "rivals": len(ratios),
        }
        if ratios
        else None
    )


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("godot", type=Path)
parser.add_argument("project", type=Path, help="a copy, since Godot writes into it")
parser.add_argument(
    "out", type=Path, help="a new folder for the files and the pictures"
)
parser.add_argument("--platform", choices=SINGLE_CHOICES, default="desktop")
parser.add_argument("--texlens", default="texlens")
options = parser.parse_args()
project, out = options.project.resolve(), options.out.resolve()
out.mkdir(parents=True, exist_ok=True)

sets = {}
for max_flip in (0.025, 0.035, 0.05, 0.08, 0.14):
    rows = advised(max_flip)
    sets[f"ours-{max_flip}"] = encoded(
        f"ours-{max_flip}",
        rows,
        lambda row: (row["pick"].replace("keep", "rgba8"), row["scale"]),
    )
for formats in SINGLE_CHOICES[options.platform]:
    for scale in (1, 0.5, 0.25):
        name = "-".join([*formats, str(scale)])
        sets[name] = encoded(name, rows, single_choice(formats, scale))

names = list(sets[name])
sources = encoded("source", rows, lambda _: ("rgba8", 1))
jobs = [
    [f"res://{m}", materials[m]["files"], str(out / f"{name}-{Path(m).stem}.png")]
    for name, materials in (sets | {"source": sources}).items()
    for m in names
]
(out / "jobs.json").write_text(json.dumps(jobs))
run_godot(options.godot, project, "--import")
run_godot(
    options.godot,
    project,
    "-s",
    HERE / "materials.gd",
    "--",
    out / "jobs.json",
    side=SIDE,
)

points = {
    name: {
        m: (
            flip(*(out / f"{it}-{Path(m).stem}.png" for it in ("source", name))),
            materials[m]["bytes"],
        )
        for m in names
    }
    for name, materials in sets.items()
}
for name, of_set in points.items():
    flips, sizes = zip(*of_set.values())
    of_set["all"] = (np.mean(flips), sum(sizes))
    print(
        json.dumps(
            {
                "choice": name,
                "flip": np.mean(flips),
                "worst_flip": max(flips),
                "gpu_bytes": sum(sizes),
            }
        )
    )
for m in [*names, "all"]:
    ours, rivals = (
        [it[m] for name, it in points.items() if name.startswith("ours") == is_ours]
        for is_ours in (True, False)
    )
    print(json.dumps({"material": m, "ratio": worst_and_mean(ours, rivals)}))
