"""The reference decode of a corpus file: its first surface as stored, by an outside decoder.

Rows stay in stored order, with no swizzle and no sRGB curve. Signed channels are biased to 0..1.
"""

import functools
import os
import re
import struct
import subprocess
import tempfile
from ctypes import c_char_p
from pathlib import Path

import alktx2
import imagecodecs
import mesa_oracle
import numpy as np
import OpenEXR
import texture2ddecoder
from first_surface import first_surface, word
from mesa_oracle import TEXTURE_2D, gl
from PIL import Image

# OpenGL's name for each, and the bytes of a block.
BLOCKS = {
    "BC1_RGB": (0x83F0, 8), "BC1": (0x83F1, 8), "BC2": (0x83F2, 16), "BC3": (0x83F3, 16),
    "BC4": (0x8DBB, 8), "BC4_SNORM": (0x8DBC, 8), "BC5": (0x8DBD, 16), "BC5_SNORM": (0x8DBE, 16),
    "BC7": (0x8E8C, 16), "ETC1": (0x9274, 8), "ETC2_RGB": (0x9274, 8),
    "ETC2_RGBA1": (0x9276, 8), "ETC2_RGBA": (0x9278, 16),
    "EAC_R11": (0x9270, 8), "EAC_R11_SNORM": (0x9271, 8),
    "EAC_RG11": (0x9272, 16), "EAC_RG11_SNORM": (0x9273, 16),
}  # fmt: skip

RED, RG, RGB, RGBA, BGR, BGRA = 0x1903, 0x8227, 0x1907, 0x1908, 0x80E0, 0x80E1
BYTE, UNSIGNED_BYTE, UNSIGNED_SHORT, FLOAT, HALF = (
    0x1400,
    0x1401,
    0x1403,
    0x1406,
    0x140B,
)
RGBA32F, UNPACK_ALIGNMENT, UNPACK_SWAP_BYTES = 0x8814, 0x0CF5, 0x0CF0
# OpenGL's layout and type for each, and where red, green, blue and alpha then are.
PLAIN = {
    "A8": (RED, UNSIGNED_BYTE, "gggr"), "L8": (RED, UNSIGNED_BYTE, "rrra"),
    "LA8": (RG, UNSIGNED_BYTE, "rrrg"), "R8": (RED, UNSIGNED_BYTE),
    "RGB8": (RGB, UNSIGNED_BYTE), "RGBA8": (RGBA, UNSIGNED_BYTE), "BGR8": (BGR, UNSIGNED_BYTE),
    "BGRA8": (BGRA, UNSIGNED_BYTE), "BGRX8": (BGRA, UNSIGNED_BYTE),
    "R8_SNORM": (RED, BYTE), "RG8_SNORM": (RG, BYTE),
    "R16": (RED, UNSIGNED_SHORT), "RG16": (RG, UNSIGNED_SHORT), "RGBA16": (RGBA, UNSIGNED_SHORT),
    "R16F": (RED, HALF), "RG16F": (RG, HALF), "RGBA16F": (RGBA, HALF),
    "R32F": (RED, FLOAT), "RGB32F": (RGB, FLOAT), "RGBA32F": (RGBA, FLOAT),
    "R5G6B5_PACK": (RGB, 0x8363), "R4G4B4A4_PACK": (RGBA, 0x8033), "R5G5B5A1_PACK": (RGBA, 0x8034),
    "A4R4G4B4_PACK": (BGRA, 0x8365), "A1R5G5B5_PACK": (BGRA, 0x8366),
    "X1R5G5B5_PACK": (BGRA, 0x8366), "A2B10G10R10_PACK": (RGBA, 0x8368),
    "B10G11R11F_PACK": (RGB, 0x8C3B), "E5B9G9R9F_PACK": (RGB, 0x8C3E),
}  # fmt: skip

start_mesa = functools.cache(mesa_oracle.start)


def block_count(width, height):
    return -(-width // 4) * -(-height // 4)


def with_mesa(surface, name, width, height):
    start_mesa()
    data, order = c_char_p(surface.data), "rgba"
    if name in BLOCKS:
        gl_format, size = BLOCKS[name]
        length = block_count(width, height) * size
        mesa_oracle.upload_blocks(gl_format, width, height, surface.data[:length])
    else:
        layout, kind, order = (*PLAIN[name], order)[:3]
        gl("PixelStorei", UNPACK_ALIGNMENT, surface.row_alignment)
        gl("PixelStorei", UNPACK_SWAP_BYTES, int(surface.swapped_size > 1))
        gl("TexImage2D", TEXTURE_2D, 0, RGBA32F, width, height, 0, layout, kind, data)
    texels = mesa_oracle.read_back(width, height)[
        ..., ["rgba".index(it) for it in order]
    ]
    if name.endswith("SNORM"):
        texels[..., :2] = np.maximum(texels[..., :2], -1) / 2 + 0.5
    return texels


def with_bcdec(surface, name, width, height):
    padded = [-(-side // 4) * 4 for side in (height, width)]
    blocks = surface.data[: block_count(width, height) * 16]
    kind = -6 if name == "BC6H_SF16" else 6
    color = imagecodecs.bcn_decode(blocks, kind, shape=(*padded, 3))[:height, :width]
    return np.dstack([color, np.ones((height, width))])


def with_texture2ddecoder(surface, name, width, height):
    texels = texture2ddecoder.decode_pvrtc(surface.data, width, height, "2BPP" in name)
    return (
        np.frombuffer(texels, np.uint8).reshape(height, width, 4)[..., [2, 1, 0, 3]]
        / 255
    )


def with_astcenc(surface, row, width, height):
    block = [*map(int, re.findall(r"\d+", row["format"])), 1][:3]
    size = [width, height, block[2]]
    count = np.prod([-(-side // step) for side, step in zip(size, block)])
    header = struct.pack("<I3B", 0x5CA1AB13, *block)
    header += b"".join(side.to_bytes(3, "little") for side in size)
    is_hdr = "HDR" in row["format"]
    mode = "-dH" if is_hdr else "-ds" if row["srgb"] == "1" else "-dl"
    with tempfile.TemporaryDirectory() as folder:
        blocks, decoded = Path(folder, "a.astc"), Path(folder, "a.ktx")
        blocks.write_bytes(header + surface.data[: count * 16])
        run("astcenc", mode, blocks, decoded)
        data = first_surface(decoded, row).data
        channels = {RED: 1, RG: 2, RGB: 3, RGBA: 4, 0x1909: 1, 0x190A: 2}[
            word(decoded.read_bytes(), 24)
        ]
    texels = np.frombuffer(
        data, "<f2" if is_hdr else np.uint8, width * height * channels
    )
    texels = texels.reshape(height, width, channels) / np.float32(1 if is_hdr else 255)
    # astcenc leaves out an opaque alpha, and stores grey once.
    color = texels[..., :3] if channels > 2 else texels[..., [0, 0, 0]]
    return np.dstack(
        [color, np.ones((height, width)) if channels % 2 else texels[..., -1]]
    )


def with_basis_transcoder(path, name, width, height):
    modules = Path(os.environ["TEXLENS_TOOLS"], "node_modules")
    # three.js's build of the transcoder has neither XUASTC nor zlib.
    if (
        name == "XUASTC_LDR"
        or path.suffix == ".ktx2"
        and word(path.read_bytes(), 44) == 3
    ):
        with tempfile.TemporaryDirectory() as folder:
            png = Path(folder, "a.png")
            if name == "XUASTC_LDR":
                alktx2.decode_ktx2_to_image(str(path), str(png), format="png")
            else:
                run(
                    modules / "ktx2tools/bin/linux/ktx",
                    "extract",
                    "--transcode",
                    "rgba8",
                    path,
                    png,
                )
            return np.array(Image.open(png).convert("RGBA"))[:height, :width] / 255
    script = Path(__file__).with_name("transcode_basis.cjs")
    texels = run(
        "node",
        "--no-deprecation",
        script,
        modules / "three/examples/jsm/libs/basis",
        path,
    )
    return (
        np.frombuffer(texels, np.uint8, height * width * 4).reshape(height, width, 4)
        / 255
    )


def run(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout


def decoded(path, row):
    name, size = row["format"], (int(row["width"]), int(row["height"]))
    if name in ("ETC1S", "UASTC", "XUASTC_LDR"):
        return with_basis_transcoder(path, name, *size)
    surface = first_surface(path, row)
    if "ASTC" in name:
        return with_astcenc(surface, row, *size)
    if name.startswith("PVRTC"):
        return with_texture2ddecoder(surface, name, *size)
    if name.startswith("BC6H"):
        return with_bcdec(surface, name, *size)
    return with_mesa(surface, name, *size)


def write_expected(row, folder):
    texels, path = decoded(folder / row["path"], row), folder / row["expected"]
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".exr":
        header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
        OpenEXR.File(header, {"RGBA": np.ascontiguousarray(texels, np.float32)}).write(
            str(path)
        )
    else:
        Image.fromarray(np.floor(texels.clip(0, 1) * 255 + 0.5).astype(np.uint8)).save(
            path
        )
