"""Compresses a model's images with Khronos's ktx or with libwebp, as today's glTF tools do, and judges each result. See README.md."""

import argparse
import io
import json
import resource
import struct
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import unquote

from judge import judge
from PIL import Image

ETC1S = "--encode basis-lz --qlevel"
UASTC = "--encode uastc --uastc-quality 2 --zstd 18 --uastc-rdo --uastc-rdo-l"
# Each setting gives ktx's flags for colour images, then for data images.
SETTINGS = {
    "etc1s-128": (f"{ETC1S} 128", f"{ETC1S} 128"),
    "etc1s-255": (f"{ETC1S} 255", f"{ETC1S} 255"),
    "preset": (f"{ETC1S} 255", f"{UASTC} 4"),
    "uastc-rdo1": (f"{UASTC} 1", f"{UASTC} 1"),
}
WEBP_QUALITIES = (50, 75, 90, 98)


def read_model(path: Path) -> tuple[dict, bytes]:
    """The JSON and the one buffer of a model."""
    data = path.read_bytes()
    if data[:4] == b"glTF":
        end = 20 + struct.unpack_from("<I", data, 12)[0]
        return json.loads(data[20:end]), data[end + 8 :]
    document = json.loads(data)
    return document, (path.parent / unquote(document["buffers"][0]["uri"])).read_bytes()


def view_bytes(document: dict, buffer: bytes, index: int) -> bytes:
    view = document["bufferViews"][index]
    return buffer[view.get("byteOffset", 0) :][: view["byteLength"]]


def image_files(path: Path) -> list[bytes]:
    document, buffer = read_model(path)
    return [
        view_bytes(document, buffer, image["bufferView"])
        if "bufferView" in image
        else (path.parent / unquote(image["uri"])).read_bytes()
        for image in document["images"]
    ]


def colour_images(document: dict) -> set[int]:
    slots = [
        slot
        for material in document["materials"]
        for slot in (
            material.get("pbrMetallicRoughness", {}).get("baseColorTexture"),
            material.get("emissiveTexture"),
        )
    ]
    return {document["textures"][slot["index"]]["source"] for slot in slots if slot}


def shrunk(file: bytes, shrink: int) -> Image.Image:
    """Each channel is resized by itself, so that colour stays under clear texels."""
    image = Image.open(io.BytesIO(file)).convert("RGBA")
    bands = image.split()[: 3 if image.getextrema()[3][0] == 255 else 4]
    size = [max(4, side // shrink // 4 * 4) for side in image.size]
    return Image.merge(
        "RGBA"[: len(bands)], [band.resize(size, Image.LANCZOS) for band in bands]
    )


def encode(
    ktx: Path, file: bytes, is_colour: bool, flags: str, shrink: int, out: Path
) -> None:
    image = shrunk(file, shrink)
    image.save(out.with_suffix(".png"))
    layout = "R8G8B8A8"[: 2 * len(image.mode)]
    space = (
        f"{layout}_SRGB --assign-tf srgb"
        if is_colour
        else f"{layout}_UNORM --assign-tf linear --assign-primaries none"
    )
    subprocess.run(
        [
            ktx,
            "create",
            *f"--threads 1 --generate-mipmap --format {space} {flags}".split(),
            out.with_suffix(".png"),
            out,
        ],
        check=True,
    )


def compress(ktx: Path, model: Path, setting: str, shrink: int, folder: Path) -> Path:
    """Writes the model into the folder, with KTX2 images. Images that are there already are reused."""
    document, buffer = read_model(model)
    colours = colour_images(document)
    for number, file in enumerate(image_files(model)):
        flags = SETTINGS[setting][number not in colours]
        name = f"{number}-{shrink}-{flags.split()[1]}-{flags.split()[-1]}.ktx2"
        if not (folder / name).exists():
            encode(ktx, file, number in colours, flags, shrink, folder / name)
        document["images"][number] = {"uri": name, "mimeType": "image/ktx2"}
    return write(document, buffer, "KHR_texture_basisu", folder / f"{setting}-{shrink}")


def compress_to_webp(model: Path, quality: int, shrink: int, folder: Path) -> Path:
    document, buffer = read_model(model)
    stem = f"webp-{quality}-{shrink}"
    for number, file in enumerate(image_files(model)):
        name = f"{stem}-{number}.webp"
        shrunk(file, shrink).save(folder / name, quality=quality, method=6, exact=True)
        document["images"][number] = {"uri": name, "mimeType": "image/webp"}
    return write(document, buffer, "EXT_texture_webp", folder / stem)


def write(document: dict, buffer: bytes, extension: str, stem: Path) -> Path:
    """Moves every texture's image under the extension."""
    for texture in document["textures"]:
        texture["extensions"] = {extension: {"source": texture.pop("source")}}
    for key in ("extensionsUsed", "extensionsRequired"):
        document.setdefault(key, []).append(extension)
    document["buffers"][0]["uri"] = "buffer.bin"
    stem.with_name("buffer.bin").write_bytes(buffer)
    out = stem.with_suffix(".gltf")
    out.write_text(json.dumps(document))
    return out


def ktx_rivals(ktx: Path, model: Path, folder: Path) -> list[Path]:
    """First prints the CPU time of one pass with the preset."""
    compress(ktx, model, "preset", 1, folder)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    print(json.dumps({"preset_cpu_seconds": round(seconds, 1)}))
    return [
        compress(ktx, model, name, shrink, folder)
        for shrink in (1, 2, 4)
        for name in SETTINGS
    ]


def webp_rivals(model: Path, folder: Path) -> list[Path]:
    return [
        compress_to_webp(model, quality, shrink, folder)
        for shrink in (1, 2, 4)
        for quality in WEBP_QUALITIES
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument(
        "--modules",
        type=Path,
        required=True,
        help="a node_modules with ktx2tools, three and playwright-core",
    )
    parser.add_argument("--webp", action="store_true", help="in place of ktx")
    options = parser.parse_args()
    program = options.modules / "ktx2tools/bin/linux/ktx"
    with tempfile.TemporaryDirectory() as temporary:
        if options.webp:
            rivals = webp_rivals(options.model, Path(temporary))
        else:
            rivals = ktx_rivals(program, options.model, Path(temporary))
        for row in judge(options.modules, [options.model, *rivals]):
            print(json.dumps(row | {"model": Path(row["model"]).stem}))
