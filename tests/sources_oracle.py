"""Writes source images to a folder, each beside what Pillow or imagecodecs reads from it.

Usage: sources_oracle.py FOLDER [AVIF...]. Prints a line for each image: its path, the path of its
RGBA values as little-endian 32-bit floats, its width, its height and the tolerance.
"""

import sys
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image, ImageOps

folder = Path(sys.argv[1])
# The width is even: at 8 bits, libavif does not interpolate the chroma of an odd last column.
y, x = np.mgrid[0:45, 0:68]
PICTURE = np.dstack(
    [
        0.5 + 0.4 * np.sin(x / 5),
        0.1 + y / 55,
        0.5 + 0.4 * np.cos((x + y) / 7),
        0.2 + x / 90,
    ]
)
# libavif converts 8-bit images in fixed point.
LOSSY = 3.01 / 255


def codes(bits, channels=4):
    values = np.round(PICTURE[..., :channels] * (2**bits - 1))
    return np.ascontiguousarray(
        values.astype(np.uint8 if bits == 8 else np.uint16).squeeze()
    )


def rgba(values):
    values = np.atleast_3d(values)
    count = values.shape[2]
    colour = values[..., :3] if count > 2 else values[..., [0, 0, 0]]
    return np.dstack(
        [colour, values[..., -1] if count % 2 == 0 else np.ones(values.shape[:2])]
    )


def expect(path, values, tolerance):
    expected = folder / f"{path.name}.f32"
    rgba(values).astype("<f4").tofile(expected)
    print(path, expected, values.shape[1], values.shape[0], tolerance, sep="\t")


def expect_pillow(path, tolerance):
    image = ImageOps.exif_transpose(Image.open(path)).convert("RGBA")
    expect(path, np.asarray(image) / 255, tolerance)


def by_pillow(name, mode, tolerance, **options):
    Image.fromarray(codes(8)).convert(mode).save(folder / name, **options)
    expect_pillow(folder / name, tolerance)


def write(name, data):
    (folder / name).write_bytes(data)
    return folder / name


def light_from_pq(signal):
    root = signal ** (1 / 78.84375)
    ratio = np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)
    return ratio ** (1 / 0.1593017578125) * 10000 / 203


for subsampling in ["4:0:0", "4:2:0", "4:2:2", "4:4:4"]:
    for span in ["full", "limited"]:
        name = f"{subsampling.replace(':', '')}-{span}.avif"
        by_pillow(name, "RGBA", LOSSY, subsampling=subsampling, range=span)
for orientation in range(2, 9):
    exif = Image.Exif()
    exif[0x0112] = orientation
    by_pillow(f"turned-{orientation}.avif", "RGBA", LOSSY, exif=exif)
for bits in [8, 10, 12]:
    for layout, matrix in [(444, 0), (444, 1), (444, 8), (422, 6), (420, 9)]:
        data = imagecodecs.avif_encode(
            codes(bits),
            80,
            speed=10,
            bitspersample=bits,
            pixelformat=f"yuv{layout}",
            matrix=matrix,
        )
        values = imagecodecs.avif_decode(data) / (2**bits - 1)
        expect(
            write(f"{bits}-{layout}-{matrix}.avif", data), values, 2.5 / (2**bits - 1)
        )

for mode in ["1", "L", "P", "RGB"]:
    by_pillow(f"{mode}.bmp", mode, 0)
for mode in ["1", "L", "RGB", "RGBA"]:
    for compression in ["raw", "tiff_lzw", "tiff_adobe_deflate", "packbits"]:
        by_pillow(f"{mode}-{compression}.tif", mode, 0, compression=compression)
for channels in [1, 3, 4]:
    photometric = "minisblack" if channels == 1 else "rgb"
    extra = {"extrasample": 2} if channels == 4 else {}
    wide = codes(16, channels)
    for name, values, most in [
        ("wide", wide, 65535),
        ("float", np.float32(wide / 999), 1),
    ]:
        data = imagecodecs.tiff_encode(values, photometric=photometric, **extra)
        expect(
            write(f"{name}-{channels}.tif", data),
            imagecodecs.tiff_decode(data) / most,
            0,
        )
for mode in ["RGB", "RGBA"]:
    by_pillow(f"{mode}-lossless.webp", mode, 0, lossless=True)
    by_pillow(f"{mode}-lossy.webp", mode, LOSSY)

for path in map(Path, sys.argv[2:]):
    if "_hdr_" in path.name:
        expect(
            path, light_from_pq(imagecodecs.avif_decode(path.read_bytes()) / 1023), 0.01
        )
    else:
        expect_pillow(path, LOSSY)
