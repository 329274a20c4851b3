"""Finds the top level's first surface in a container, with no help from texlens."""

import struct
import zlib
from typing import NamedTuple

import imagecodecs


class Surface(NamedTuple):
    # From its first byte on. Other surfaces may follow.
    data: bytes
    row_alignment: int = 1
    # The size of the numbers whose bytes must be reversed.
    swapped_size: int = 1


def word(file, offset, order="<"):
    return struct.unpack_from(f"{order}I", file, offset)[0]


def dds(file, _row):
    return Surface(file[148 if file[84:88] == b"DX10" else 128 :])


def ktx(file, _row):
    order = "<" if word(file, 12) == 0x04030201 else ">"
    swapped_size = word(file, 20, order) if order == ">" else 1
    return Surface(file[68 + word(file, 60, order) :], 4, swapped_size)


def ktx2(file, _row):
    offset, length = struct.unpack_from("<2Q", file, 80)
    unpack = {0: bytes, 2: imagecodecs.zstd_decode, 3: zlib.decompress}[word(file, 44)]
    return Surface(unpack(file[offset : offset + length]))


def pvr(file, _row):
    is_version_3 = file.startswith(b"PVR\3")
    return Surface(file[52 + word(file, 48) if is_version_3 else word(file, 0) :])


def basis(file, _row):
    """Only UASTC HDR, whose blocks are ASTC."""
    return Surface(file[word(file, word(file, 65) + 13) :])


def ankitex(file, row):
    width, height, _, _, color, stored, _, levels = struct.unpack_from("<8I", file, 8)
    has_alpha, is_float = color in (2, 5), color > 3
    # Each encoding's name, and the side and the bytes of its blocks.
    encodings = [
        ("raw", 1, (4 if has_alpha else 3) * (4 if is_float else 1)),
        ("s3tc", 4, 16 if has_alpha or is_float else 8),
        ("etc", 4, 8),
    ]
    offset = 128
    for bit, (name, side, size) in enumerate(encodings):
        if name == row["payload"]:
            break
        if stored >> bit & 1:
            blocks = (
                (width >> n) // side * ((height >> n) // side) for n in range(levels)
            )
            offset += sum(blocks) * size
    return Surface(file[offset:])


def after_16_bytes(file, _row):
    return Surface(file[16:])


READERS = {reader.__name__: reader for reader in (dds, ktx, ktx2, pvr, basis, ankitex)}
READERS |= {"astc": after_16_bytes, "pkm": after_16_bytes}


def first_surface(path, row):
    return READERS[path.suffix[1:]](path.read_bytes(), row)
