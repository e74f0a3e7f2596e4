"""The peers for a folder of photographs through `gaussian | unsharp`, file to file."""

import ctypes
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cv2
import numpy as np
import vips
from row import Array, Peer, Row

QUALITY = [cv2.IMWRITE_JPEG_QUALITY, 90]
# The fastest settings that give files of about the size of ours.
VIPS_OPTIONS = {
    "png": "[compression=1,filter=up]",
    "tif": "[compression=deflate,level=1]",
    "jpg": "[Q=90,subsample_mode=on]",
}


def blur(image: Array) -> Array:
    return cv2.GaussianBlur(image, (7, 7), 1, borderType=cv2.BORDER_REPLICATE)


def with_opencv(source: Path, target: Path) -> None:
    smooth = blur(cv2.imread(str(source)))
    cv2.imwrite(
        str(target), cv2.addWeighted(smooth, 2, blur(smooth), -1, 0), QUALITY if target.suffix == ".jpg" else []
    )


def with_libvips(source: Path, target: Path) -> None:
    image = vips.Pointer(vips.library.vips_image_new_from_file(bytes(source), b"access", 1, None))
    weights = np.exp(-(np.arange(-3, 4) ** 2) / 2)
    unsharp = -np.outer(weights, weights) / weights.sum() ** 2
    unsharp[3, 3] += 2
    kernel = vips.matrix(np.rint(128 * unsharp))
    vips.library.vips_image_set_double(kernel, b"scale", ctypes.c_double(np.rint(128 * unsharp).sum()))
    result = vips.call("conv", [vips.blur(image, 1, True)], kernel, b"precision", 0)
    if vips.library.vips_image_write_to_file(result, bytes(target) + VIPS_OPTIONS[target.suffix[1:]].encode(), None):
        raise RuntimeError("libvips cannot write")
    vips.glib.g_object_unref(result)


def files(row: Row, extension: str) -> list[Peer]:
    folder = row.folder / "in"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for raw in (row.folder / "raw").iterdir():
        cv2.imwrite(
            str(folder / f"{raw.stem}.{extension}"), np.load(raw)[..., ::-1], QUALITY if extension == "jpg" else []
        )
    sources = sorted(folder.iterdir())
    smooth = blur(cv2.imread(str(sources[0])).astype(np.float32))
    wanted = np.clip(2 * smooth - blur(smooth), 0, 255)
    cv2.setNumThreads(1)  # a file for each core is faster

    def peer(name: str, convert: Callable[[Path, Path], None]) -> Peer:
        out = row.folder / name
        out.mkdir()

        def run() -> int:
            with ThreadPoolExecutor(row.threads) as pool:
                return len(list(pool.map(lambda source: convert(source, out / source.name), sources)))

        def mean_difference(_count: Array, _ours: Array) -> float:
            return float(np.abs(cv2.imread(str(out / sources[0].name)) - wanted).mean())

        return Peer(name, run, 3 if extension == "jpg" else 2, mean_difference)  # JPEG adds its own loss

    return [peer("OpenCV", with_opencv), peer("libvips", with_libvips)]
