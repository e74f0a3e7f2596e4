"""Just enough of libvips, through ctypes: Debian has no pyvips."""

import ctypes
from collections.abc import Callable

import numpy as np
from row import Array

Pointer = ctypes.c_void_p
Argument = Pointer | ctypes.c_double | bytes | int
library = ctypes.CDLL("libvips.so.42")
glib = ctypes.CDLL("libgobject-2.0.so.0")
library.vips_init(b"peers")
library.vips_cache_set_max(0)
for function in ("new_from_memory", "new_matrix_from_array", "new_from_file"):
    getattr(library, f"vips_image_{function}").restype = Pointer
FORMATS = {"uint8": 0, "uint16": 2, "float32": 6}


def set_threads(count: int) -> None:
    library.vips_concurrency_set(count)


def wrap(array: Array) -> Pointer:
    height, width, bands = np.atleast_3d(array).shape
    size = ctypes.c_size_t(array.nbytes)
    return Pointer(
        library.vips_image_new_from_memory(
            Pointer(array.ctypes.data), size, width, height, bands, FORMATS[array.dtype.name]
        )
    )


def matrix(weights: Array) -> Pointer:
    values = np.ascontiguousarray(weights, np.float64)
    return Pointer(
        library.vips_image_new_matrix_from_array(*values.shape[::-1], Pointer(values.ctypes.data), values.size)
    )


def call(name: str, images: list[Pointer], *arguments: Argument) -> Pointer:
    """Return the result of an operation, which takes over the first image."""
    out = Pointer()
    if getattr(library, f"vips_{name}")(*images, ctypes.byref(out), *arguments, None):
        raise RuntimeError(f"vips_{name} failed")
    glib.g_object_unref(images[0])
    return out


def into(out: Array, operation: Callable[[], Pointer]) -> Array:
    result, target = operation(), wrap(out)
    failed = library.vips_image_write(result, target)
    glib.g_object_unref(result)
    glib.g_object_unref(target)
    if failed:
        raise RuntimeError("vips_image_write failed")
    return out


def blur(image: Pointer, sigma: float, integer: bool) -> Pointer:
    """Blur with a kernel that ends at three sigma, as ours does."""
    cut = ctypes.c_double(max(np.exp(-((np.ceil(3 * sigma) + 0.5) ** 2) / (2 * sigma**2)), 0.001))
    return call("gaussblur", [image], ctypes.c_double(sigma), b"min_ampl", cut, b"precision", 0 if integer else 1)
