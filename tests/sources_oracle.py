"""Writes source images to a folder, each beside what another program reads from it or put in it.

Usage: sources_oracle.py FOLDER [AVIF...]. Prints a line for each image: its path, the path of its
RGBA values as little-endian 32-bit floats, its width, its height and the tolerance.
"""

import struct
import subprocess
import sys
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile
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


def magick(*arguments):
    return subprocess.run(
        ["convert", *map(str, arguments)], check=True, capture_output=True
    ).stdout


def expect_magick(path, tolerance):
    data = magick(f"{path}[0]", "-depth", 16, "-endian", "LSB", "rgba:-")
    expect(path, np.frombuffer(data, "<u2").reshape(PICTURE.shape) / 65535, tolerance)


def by_tifffile(name, values, most, **options):
    planes = options.get("planarconfig") == "separate"
    stored = np.moveaxis(values, 2, 0) if planes else values
    tifffile.imwrite(folder / name, stored, **options)
    expect(folder / name, values / most, 0)


for mode in ["P", "PA", "LA", "CMYK"]:
    for compression in ["raw", "tiff_lzw"]:
        tolerance = 1.01 / 255 if mode == "CMYK" else 0
        by_pillow(f"{mode}-{compression}.tif", mode, tolerance, compression=compression)
by_pillow("fax.tif", "1", 0, compression="group4")
by_pillow("ycbcr.tif", "YCbCr", 1.01 / 255, compression="tiff_lzw")
by_pillow("ycbcr-jpeg.tif", "YCbCr", LOSSY, compression="jpeg")
by_pillow("rgb-jpeg.tif", "RGB", LOSSY, compression="jpeg")
LAYOUTS = {
    "plain": {},
    "big": {"byteorder": ">", "bigtiff": True, "rowsperstrip": 7},
    "tiled": {"tile": (16, 32), "compression": "zlib", "predictor": True},
    "planes": {"planarconfig": "separate", "byteorder": ">", "rowsperstrip": 7},
    "tiled-planes": {"planarconfig": "separate", "tile": (16, 32)},
}
for layout, options in LAYOUTS.items():
    for bits in [8, 16]:
        for photometric, channels in [("minisblack", 2), ("rgb", 4)]:
            for extra in [0, 2]:
                by_tifffile(
                    f"{layout}-{bits}-{channels}-{extra}.tif",
                    codes(bits, channels),
                    2**bits - 1,
                    photometric=photometric,
                    extrasamples=[extra],
                    **options,
                )
    if "planes" not in layout:
        for kind in ["i1", "i2", "i4", "u4", "f2", "f4", "f8"]:
            heights = PICTURE[..., 0] * 250 - (0 if kind == "u4" else 125)
            by_tifffile(f"{layout}-{kind}.tif", heights.astype(kind), 1, **options)
tifffile.imwrite(folder / "white.tif", codes(16, 1), photometric="miniswhite")
expect(folder / "white.tif", 1 - codes(16, 1) / 65535, 0)
tifffile.imwrite(folder / "jpeg-420.tif", codes(8, 3), compression="jpeg")
expect_pillow(folder / "jpeg-420.tif", 4.01 / 255)


def subsampled_tiff(across, down):
    """No tool here writes one, so the units are random; libtiff says what they mean."""
    rows = -(-45 // down)
    shape = (rows, 68 // across, across * down + 2)
    units = np.random.default_rng(1).integers(60, 200, shape, np.uint8).tobytes()
    units = zlib.compress(units)
    tags = {256: [68], 257: [45], 258: [8], 259: [8], 262: [6], 273: [8], 277: [3]}
    tags |= {279: [len(units)], 530: [across, down]}
    entries = b"".join(
        struct.pack("<HHIHH", tag, 3, len(values), *[*values, 0][:2])
        for tag, values in tags.items()
    )
    header = b"II*\0" + struct.pack("<I", 8 + len(units))
    return header + units + struct.pack("<H", len(tags)) + entries + bytes(4)


for across, down in [(2, 1), (2, 2), (4, 2)]:
    path = write(f"ycbcr-{across}{down}.tif", subsampled_tiff(across, down))
    expect_pillow(path, 1.01 / 255)

opaque = write("opaque.png", imagecodecs.png_encode(codes(16, 3)))
clear = write("clear.png", imagecodecs.png_encode(codes(16)))
for colours, bits in [(4, 2), (16, 4), (200, 8)]:
    path = folder / f"palette-{bits}.tif"
    magick(opaque, "-colors", colours, "-type", "Palette", "-depth", bits, path)
    expect_magick(path, 0)
for extension in ["psd", "psb"]:
    for compression in ["None", "RLE"]:
        for bits in [8, 16]:
            flags = ["-depth", bits, "-compress", compression]
            for space in ["sRGB", "Gray", "CMYK"]:
                path = folder / f"{space}-{bits}-{compression}.{extension}"
                magick(opaque, "-colorspace", space, *flags, path)
                expected = codes(16, 3) / 65535
                if space == "Gray":
                    expect_magick(path, 0)
                else:
                    expect(path, expected, 2.01 / (2**bits - 1))
            # ImageMagick writes transparency with no matte.
            path = folder / f"clear-{bits}-{compression}.{extension}"
            magick(clear, *flags, path)
            expect(path, codes(16) / 65535, 1.01 / (2**bits - 1))
magick(opaque, "-colors", 200, "-type", "Palette", "-depth", 8, folder / "indexed.psd")
expect_pillow(folder / "indexed.psd", 0)

for orientation in range(1, 9):
    exif = Image.Exif()
    exif[0x0112] = orientation
    by_pillow(f"turned-{orientation}.png", "RGBA", 0, exif=exif)


def chunk(name, data):
    checksum = struct.pack(">I", zlib.crc32(name + data))
    return struct.pack(">I", len(data)) + name + data + checksum


def cgbi(stored):
    """Pillow's PNG of these values, with zlib's wrapping taken off its stream."""
    Image.fromarray(stored).save(folder / "inner.png")
    inner = (folder / "inner.png").read_bytes()
    stream = inner[41:-16][2:-4]
    parts = [chunk(b"IDAT", stream[:99]), chunk(b"IDAT", stream[99:])]
    marker = chunk(b"CgBI", b"\x50\x00\x20\x06")
    return b"".join([inner[:8], marker, inner[8:33], *parts, inner[-12:]])


multiplied = Image.fromarray(codes(8)).convert("RGBa")
samples = np.frombuffer(multiplied.tobytes(), np.uint8).reshape(PICTURE.shape)
path = write("cgbi.png", cgbi(samples[..., [2, 1, 0, 3]]))
expect(path, np.asarray(multiplied.convert("RGBA")) / 255, 1.01 / 255)
expect(write("cgbi-rgb.png", cgbi(codes(8)[..., [2, 1, 0]])), codes(8, 3) / 255, 0)

for path in map(Path, sys.argv[2:]):
    if "_hdr_" in path.name:
        expect(
            path, light_from_pq(imagecodecs.avif_decode(path.read_bytes()) / 1023), 0.01
        )
    else:
        expect_pillow(path, LOSSY)
