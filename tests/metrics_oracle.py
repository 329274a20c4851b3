"""Write pairs of images into a folder, and print what outside tools measure for each.

Usage: metrics_oracle.py FOLDER. The output is a JSON list of {a, b, role, figures}.
"""

import json
import struct
import sys
from pathlib import Path

import flip_evaluator
import numpy as np
from PIL import Image
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

SAMPLES = Path(__file__).parent.parent / "assets" / "samples"
DXGI_FORMATS = {("float32", 4): 2, ("uint8", 2): 49, ("uint8", 1): 61}


def save(stem, texels):
    """As PNG where that keeps the channels' meaning, and otherwise as a plain DDS."""
    height, width, channels = texels.shape
    dxgi = DXGI_FORMATS.get((texels.dtype.name, channels))
    path = stem.with_suffix(".dds" if dxgi else ".png")
    if not dxgi:
        Image.fromarray(texels).save(path)
        return str(path)
    header = struct.pack(
        "<4s7I44x", b"DDS ", 124, 0x100F, height, width, texels[0].nbytes, 0, 1
    )
    header += struct.pack("<2I4s20xI16x", 32, 4, b"DX10", 0x1000)
    header += struct.pack("<5I", dxgi, 3, 0, 1, 0)
    path.write_bytes(header + texels.tobytes())
    return str(path)


def figures(a, b):
    hdr = a.dtype == np.float32
    peak = 1.0 if hdr else 255.0
    a, b = a.astype(np.float64), b.astype(np.float64)
    stored = b.shape[2]
    colors = min(stored, 3)

    def psnr(channels):
        x, y = a[..., channels], b[..., channels]
        return (
            None
            if np.array_equal(x, y)
            else peak_signal_noise_ratio(x, y, data_range=peak)
        )

    if colors == 1:
        seen = [image[..., [0, 0, 0]] for image in (a, b)]
    else:
        seen = [a[..., :3], np.dstack([b[..., :colors], a[..., colors:3]])]
    seen = [np.ascontiguousarray(image / peak, dtype=np.float32) for image in seen]
    views = [seen]
    if stored == 4 and not hdr:
        # Opacity is laid over a dark and a light ground, and the worse counts.
        alphas = [image[..., 3:].astype(np.float32) / 255 for image in (a, b)]
        views = [
            [color * alpha + ground * (1 - alpha) for color, alpha in zip(seen, alphas)]
            for ground in np.float32([0.1, 0.9])
        ]
    kind = "HDR" if hdr else "LDR"
    maps = [flip_evaluator.evaluate(*view, kind, applyMagma=False)[0] for view in views]
    flip_map = np.max(maps, axis=0)
    return {
        "psnr": psnr(slice(colors)),
        "psnr_alpha": psnr(3) if stored == 4 else None,
        "max_error": np.abs(a[..., :stored] - b).max(),
        "ssim": structural_similarity(
            a[..., :colors],
            b[..., :colors],
            data_range=peak,
            channel_axis=2,
            gaussian_weights=True,
            use_sample_covariance=False,
        ),
        "flip": flip_map.mean(dtype=np.float64),
    }


def as_light(texels):
    """Twelve stops of linear light, with alpha."""
    light = np.exp2(texels[..., :3] / 255 * 12 - 6)
    return np.dstack([light, np.ones(light.shape[:2])]).astype(np.float32)


def sample(name, mode):
    """A crop that spans several tiles and ends inside a block."""
    return np.asarray(Image.open(SAMPLES / name).convert(mode))[:301, :455]


def pairs():
    y, x = np.mgrid[:47, :61]
    pattern = np.dstack([x * 5 + y, x * y // 3, x * x // 7 + y * 3]).astype(np.uint8)
    bricks = sample("bricks_albedo.png", "RGB")
    leaves = sample("foliage_cutout.png", "RGBA")
    normal = sample("bricks_normal.png", "RGB")
    yield "pattern", "albedo", pattern, pattern | 7
    yield "pattern_light", "hdr", as_light(pattern), as_light(pattern | 7)
    yield "colour", "albedo", bricks, bricks & 0xF0 | 8
    yield "shifted", "albedo", bricks, np.roll(bricks, 1, axis=1)
    yield "same", "albedo", bricks, bricks
    yield "smallest", "albedo", bricks[:11, :11], bricks[:11, :11] | 15
    yield "alpha", "ui", leaves, leaves & 0xF8
    # The channels that these two lack carry nothing, so they are left out.
    yield "two_channels", "packed", normal * np.uint8([1, 1, 0]), normal[..., :2] | 7
    yield "one_channel", "packed", bricks[..., [0, 0, 0]], bricks[..., :1] | 7
    yield "light", "hdr", as_light(bricks), as_light(bricks & 0xF8 | 4)
    yield (
        "bright_light",
        "hdr",
        *(
            as_light(image) * np.float32([500, 500, 500, 1])
            for image in (normal, normal | 3)
        ),
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    cases = [
        {
            "a": save(folder / f"{name}_a", a),
            "b": save(folder / f"{name}_b", b),
            "role": role,
            "figures": figures(a, b),
        }
        for name, role, a, b in pairs()
    ]
    print(json.dumps(cases))
