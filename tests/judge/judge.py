"""Scores compressed glTF models against their original, as three.js draws them. See README.md."""

import argparse
import base64
import json
import struct
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import unquote

import flip_evaluator
import numpy as np
from PIL import Image


def image_bytes(model: Path) -> int:
    data = model.read_bytes()
    is_glb = data[:4] == b"glTF"
    document = json.loads(
        data[20 : 20 + struct.unpack_from("<I", data, 12)[0]] if is_glb else data
    )

    def size(image: dict) -> int:
        if "bufferView" in image:
            return document["bufferViews"][image["bufferView"]]["byteLength"]
        if image["uri"].startswith("data:"):
            return len(base64.b64decode(image["uri"].split(",")[1]))
        return (model.parent / unquote(image["uri"])).stat().st_size

    return sum(size(image) for image in document.get("images", []))


def over_grey(path: Path) -> tuple[np.ndarray, np.ndarray]:
    rgba = np.asarray(Image.open(path).convert("RGBA"), dtype=np.float32) / 255
    alpha = rgba[..., 3:]
    return rgba[..., :3] * alpha + 0.3 * (1 - alpha), alpha[..., 0] > 0


def judge(
    modules: Path,
    models: list[Path],
    pixels: int = 1024,
    views: int = 6,
    keep: Path | None = None,
) -> list[dict]:
    """The first model is the original. FLIP is taken over the pixels that either model covers."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        script = Path(__file__).with_name("render.mjs")
        subprocess.run(
            ["node", script, modules, folder, str(pixels), str(views), *models],
            check=True,
        )
        rows = []
        for number, model in enumerate(models[1:], 1):
            errors = []
            for view in range(views):
                (a, in_a), (b, in_b) = (
                    over_grey(folder / f"{n}-{view}.png") for n in (0, number)
                )
                error = flip_evaluator.evaluate(a, b, "LDR", applyMagma=False)[0]
                errors.append(error.reshape(in_a.shape)[in_a | in_b])
            pooled = np.concatenate(errors)
            rows.append(
                {
                    "model": str(model),
                    "image_bytes": image_bytes(model),
                    "flip": float(pooled.mean()),
                    "flip_p99": float(np.percentile(pooled, 99)),
                }
            )
        return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "models", nargs="+", type=Path, help="the original, then its rivals"
    )
    parser.add_argument(
        "--modules",
        type=Path,
        required=True,
        help="a node_modules with three and playwright-core",
    )
    parser.add_argument("--pixels", type=int, default=1024)
    parser.add_argument("--views", type=int, default=6)
    parser.add_argument("--keep", type=Path, help="a folder for the pictures")
    options = parser.parse_args()
    for row in judge(
        options.modules, options.models, options.pixels, options.views, options.keep
    ):
        print(json.dumps(row))
