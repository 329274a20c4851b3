"""Samples KTX2 files of ETC, EAC or ASTC blocks with Mesa, through headless EGL.

Beside each FILE it writes FILE.f32: the top level as little-endian RGBA floats, with sRGB left
as stored and signed channels biased to 0..1.
"""

import ctypes
import os
import struct
import sys
from ctypes import byref, c_char_p, c_int, c_ssize_t, c_uint, c_void_p
from pathlib import Path

import numpy as np

# From Vulkan's format numbers to OpenGL's.
GL_FORMATS = {147 + i: 0x9274 + i for i in range(6)}
GL_FORMATS |= {153 + i: 0x9270 + i for i in range(4)}
GL_FORMATS |= {157 + 2 * i: 0x93B0 + i for i in range(14)}
GL_FORMATS |= {158 + 2 * i: 0x93D0 + i for i in range(14)}
SIGNED_CHANNELS = {154: 1, 156: 2}

EGL_PLATFORM_SURFACELESS, EGL_OPENGL_API = 0x31DD, 0x30A2
EGL_MAJOR, EGL_MINOR, EGL_NONE = 0x3098, 0x30FB, 0x3038
TEXTURE_2D, MIN_FILTER, NEAREST = 0x0DE1, 0x2801, 0x2600
SRGB_DECODE, SKIP_DECODE = 0x8A48, 0x8A4A
COMPUTE_SHADER, STORAGE_BUFFER, STREAM_READ, BUFFER_UPDATE_BARRIER = (
    0x91B9,
    0x90D2,
    0x88E1,
    0x200,
)

SHADER = b"""#version 430
layout(local_size_x = 1) in;
layout(binding = 0) uniform sampler2D image;
layout(std430, binding = 0) buffer Output { vec4 texels[]; };
void main() {
    uvec2 at = gl_WorkGroupID.xy, size = gl_NumWorkGroups.xy;
    texels[at.y * size.x + at.x] = textureLod(image, (vec2(at) + 0.5) / vec2(size), 0.0);
}
"""

os.environ["LIBGL_ALWAYS_SOFTWARE"] = "1"
egl = ctypes.CDLL("libEGL.so.1")
for function in (
    egl.eglGetProcAddress,
    egl.eglGetPlatformDisplay,
    egl.eglCreateContext,
):
    function.restype = c_void_p


def gl(name, *arguments):
    def call(name, *arguments):
        types = [
            c_int if isinstance(value, int) else type(value) for value in arguments
        ]
        address = egl.eglGetProcAddress(f"gl{name}".encode())
        return ctypes.CFUNCTYPE(c_uint, *types)(address)(*arguments)

    result = call(name, *arguments)
    error = call("GetError")
    assert error == 0, f"gl{name} failed with {error:#x}"
    return result


def start():
    display = c_void_p(egl.eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS, None, None))
    assert egl.eglInitialize(display, None, None), "EGL has no surfaceless display"
    egl.eglBindAPI(EGL_OPENGL_API)
    attributes = (c_int * 5)(EGL_MAJOR, 4, EGL_MINOR, 3, EGL_NONE)
    context = c_void_p(egl.eglCreateContext(display, None, None, attributes))
    assert context and egl.eglMakeCurrent(display, None, None, context), "no OpenGL 4.3"
    gl(
        "UseProgram",
        gl("CreateShaderProgramv", COMPUTE_SHADER, 1, (c_char_p * 1)(SHADER)),
    )
    buffer = c_uint()
    gl("GenBuffers", 1, ctypes.cast(byref(buffer), c_void_p))
    gl("BindBufferBase", STORAGE_BUFFER, 0, buffer)
    gl("TexParameteri", TEXTURE_2D, MIN_FILTER, NEAREST)
    gl(
        "TexParameteri", TEXTURE_2D, MIN_FILTER - 1, NEAREST
    )  # The magnification filter.
    gl("TexParameteri", TEXTURE_2D, SRGB_DECODE, SKIP_DECODE)


def read_back(width, height):
    texels = np.zeros((height, width, 4), "<f4")
    size = c_ssize_t(texels.nbytes)
    gl("BufferData", STORAGE_BUFFER, size, c_void_p(), STREAM_READ)
    gl("DispatchCompute", width, height, 1)
    gl("MemoryBarrier", BUFFER_UPDATE_BARRIER)
    gl(
        "GetBufferSubData",
        STORAGE_BUFFER,
        c_ssize_t(0),
        size,
        c_void_p(texels.ctypes.data),
    )
    return texels


def upload_blocks(gl_format, width, height, blocks):
    data = len(blocks), c_char_p(blocks)
    gl("CompressedTexImage2D", TEXTURE_2D, 0, gl_format, width, height, 0, *data)


def sample(file):
    vk_format, _, width, height = struct.unpack_from("<4I", file, 12)
    offset, length = struct.unpack_from("<2Q", file, 80)
    gl_format = GL_FORMATS[vk_format]
    upload_blocks(gl_format, width, height, file[offset : offset + length])
    texels = read_back(width, height)
    signed = texels[..., : SIGNED_CHANNELS.get(vk_format, 0)]
    signed[...] = signed / 2 + 0.5
    return texels


if __name__ == "__main__":
    start()
    for path in sys.argv[1:]:
        sample(Path(path).read_bytes()).tofile(f"{path}.f32")
