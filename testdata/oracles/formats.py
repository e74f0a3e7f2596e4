"""Small files of each kind, as other tools write them, each beside the pages that it holds.

Besides Debian's tifffile and Pillow, this needs libtiff-tools, libjpeg-turbo-progs and imagemagick.
"""

import io
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import tifffile
from numpy.typing import ArrayLike
from oracle import Archive, color_patch, gray_patch
from PIL import Image, ImageOps, ImageSequence

archive = Archive(__file__)
random = np.random.default_rng(1)
rgb, gray = color_patch(), gray_patch()[:19, :21]
rgba = np.dstack([rgb, rgb[::-1, :, 0]])
deep = gray.astype(np.uint16) * 256 + gray[::-1]
mask = np.where(np.tile(np.repeat(gray, 9, axis=1), (1, 2)) > 90, 255, 0).astype(np.uint8)


def add(name: str, data: bytes, *pages: ArrayLike) -> None:
    archive.files[f"files/{name}"] = data
    for i, page in enumerate(pages):
        archive.store(page, f"pages/{name}.{i}")


def through(command: str, data: bytes) -> bytes:
    """Run a command whose words end in IN and OUT."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "IN").write_bytes(data)
        subprocess.run(command.split(), cwd=folder, check=True)
        return (Path(folder) / "OUT").read_bytes()


def tiff(array: ArrayLike, **options: object) -> bytes:
    buffer = io.BytesIO()
    tifffile.imwrite(buffer, array, metadata=None, **options)
    return buffer.getvalue()


def pillow(array: ArrayLike, kind: str, **options: object) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(np.asarray(array)).save(buffer, kind, **options)
    return buffer.getvalue()


def as_pillow_reads(name: str, data: bytes, mode: str) -> None:
    frames = ImageSequence.Iterator(Image.open(io.BytesIO(data)))
    add(name, data, *[np.asarray(ImageOps.exif_transpose(frame).convert(mode)) for frame in frames])


def tiffs() -> None:
    signed = gray.astype(np.int16) - 100
    for dtype in ("i1", "i2", "i4", "i8", "f2", "f4", "f8"):
        values = (signed // 2).astype(dtype)
        add(f"{dtype}.tif", tiff(values, byteorder=">"), values.astype(np.float32))
    add("u4.tif", tiff(deep.astype(np.uint32) << 15), deep.astype(np.uint32) << 15)
    add("c8.tif", tiff((signed + 1j * gray).astype(np.complex64)), (signed + 1j * gray).astype(np.complex64))
    bands = np.dstack([deep >> i for i in range(5)])
    planar = tiff(
        np.moveaxis(bands, 2, 0), photometric="minisblack", planarconfig="separate", tile=(16, 16), bigtiff=True
    )
    add("planar-tiled-big.tif", planar, bands)
    add("stack.tif", tiff(np.stack([deep, deep // 2]), photometric="minisblack"), deep, deep // 2)
    add("white-is-zero.tif", tiff(gray, photometric="miniswhite"), 255 - gray)
    add("alpha.tif", tiff(rgba, extrasamples=["unassalpha"]), rgba)
    add(
        "premultiplied.tif",
        tiff(np.array([[[20, 40, 51, 51]]], np.uint8), extrasamples=["assocalpha"]),
        np.array([[[100, 200, 255, 51]]], np.uint8),
    )
    colors = random.integers(0, 256, (3, 256), dtype=np.uint8)
    add("palette.tif", tiff(gray, colormap=colors.astype(np.uint16) * 257), colors.T[gray])
    for method in ("lzw", "lzw:2", "zip:2", "zstd:2", "packbits"):
        add(f"{method}.tif", through(f"tiffcp -c {method} -r 5 IN OUT", tiff(rgb)), rgb)
        add(f"{method}-16.tif", through(f"tiffcp -B -c {method} -t -w 16 -l 16 IN OUT", tiff(deep)), deep)
    floats = (rgb / 7).astype(np.float32)
    add("float-predictor.tif", through("tiffcp -c zip:3 IN OUT", tiff(floats, photometric="rgb")), floats)
    bilevel = pillow(mask > 0, "TIFF")
    for method in ("none", "g3:1d", "g3:2d", "g3:2d:fill", "g4", "g4 -f lsb2msb"):
        add(f"{method}.tif", through(f"tiffcp -c {method} IN OUT", bilevel), mask)
    add("fax-runs.tif", pillow(mask > 0, "TIFF", compression="tiff_ccitt"), mask)
    for bits in (2, 4, 10, 12, 14):
        values = (gray.astype(np.uint32) * 65793 >> 24 - bits).astype(np.uint32)
        packed = np.packbits((values[..., None] >> np.arange(bits)[::-1] & 1).reshape(len(values), -1), axis=1)
        buffer = io.BytesIO(tiff(packed))
        with tifffile.TiffFile(buffer) as written:  # it packs bits itself only with a further package
            written.pages[0].tags["ImageWidth"].overwrite(values.shape[1])
            written.pages[0].tags["BitsPerSample"].overwrite(bits)
        stretched = (values * 255 // (2**bits - 1)).astype(np.uint8)
        add(f"{bits}-bit.tif", buffer.getvalue(), stretched if bits < 8 else values.astype(np.uint16))
    as_pillow_reads(
        "lossy-ycbcr.tif",
        through("tiffcp -c jpeg -r 16 IN OUT", tiff(np.kron(rgb, np.ones((3, 3, 1), np.uint8)))),
        "RGB",
    )
    as_pillow_reads("lossy-rgb.tif", through("tiffcp -c jpeg:r -r 16 IN OUT", tiff(rgb)), "RGB")
    as_pillow_reads("cmyk.tif", tiff(rgba, photometric="separated"), "CMYK")


def pictures() -> None:
    smooth = np.asarray(Image.fromarray(rgb).resize((67, 51), Image.BICUBIC))
    for orientation in range(1, 9):
        exif = Image.Exif()
        exif[274] = orientation
        as_pillow_reads(f"turned-{orientation}.png", pillow(rgb[:3, :4], "PNG", exif=exif), "RGB")
    as_pillow_reads("lossy-turned.jpg", pillow(smooth, "JPEG", exif=exif, progressive=True), "RGB")
    for sampling in ("2x2,1x1,1x2", "1x1,2x2,1x1 -restart 2B"):
        as_pillow_reads(
            f"lossy-{sampling[:11]}.jpg",
            through(f"cjpeg -sample {sampling} -outfile OUT IN", pillow(smooth, "PPM")),
            "RGB",
        )
    as_pillow_reads("lossy-cmyk.jpg", through("convert png:IN -colorspace cmyk jpg:OUT", pillow(rgb, "PNG")), "CMYK")
    add("interlaced.png", through("convert tiff:IN -interlace png png:OUT", tiff(deep)), deep)
    add(
        "key.png",
        pillow(gray, "PNG", transparency=int(gray[0, 0])),
        np.dstack([gray, 255 * (gray != gray[0, 0])]).astype(np.uint8),
    )
    later = [Image.fromarray(np.where(np.arange(17)[:, None] > i, rgba, rgba[::-1])) for i in (5, 9)]
    as_pillow_reads("animated.png", pillow(rgba, "PNG", save_all=True, append_images=later, duration=40), "RGBA")
    as_pillow_reads(
        "animated.webp",
        pillow(rgb, "WEBP", save_all=True, append_images=[m.convert("RGB") for m in later], lossless=True),
        "RGB",
    )
    as_pillow_reads(
        "animated.gif", pillow(rgb, "GIF", save_all=True, append_images=[m.convert("RGB") for m in later]), "RGB"
    )
    as_pillow_reads("studio-range.webp", pillow(rgba, "WEBP", quality=80), "RGBA")
    add("gray.bmp", pillow(gray, "BMP"), gray)
    add("alpha.bmp", through("convert png:IN bmp:OUT", pillow(rgba, "PNG")), rgba)
    add("alpha.pam", through("convert png:IN pam:OUT", pillow(rgba, "PNG")), rgba)
    add("deep.pgm", through("convert tiff:IN pgm:OUT", tiff(deep)), deep)
    add("plain.ppm", through("convert png:IN -compress none ppm:OUT", pillow(rgb, "PNG")), rgb)
    add("bits.pbm", pillow(mask > 0, "PPM"), mask)
    add("plain.pbm", b"P1 # a comment\n3 1\n010", np.array([[255, 0, 255]], np.uint8))
    add(
        "two.pgm",
        b"P5 2 1 15 \x00\x0fP2 1 1 1023 1023\n",
        np.array([[0, 255]], np.uint8),
        np.array([[65535]], np.uint16),
    )
    add("up.pfm", b"Pf\n1 2\n1.0\n" + np.array([0.5, -3], ">f4").tobytes(), np.array([[-3], [0.5]], np.float32))


def arrays() -> None:
    variants: dict[str, tuple[ArrayLike, ArrayLike]] = {
        "fortran": (np.asfortranarray(rgb.astype(">u2")), rgb.astype(np.uint16)),
        "bool": (mask > 0, mask),
        "int64": (gray.astype(np.int64) - 9, gray.astype(np.float32) - 9),
        "complex128": (gray * (1 + 2j), (gray * (1 + 2j)).astype(np.complex64)),
    }
    for name, (stored, page) in variants.items():
        buffer = io.BytesIO()
        np.save(buffer, stored)
        add(f"{name}.npy", buffer.getvalue(), page)


tiffs()
pictures()
arrays()
archive.save()
