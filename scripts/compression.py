"""Measures the tables of docs/compression.md, on the sample images of scikit-image.

Usage: compression.py TWINPIX lossless|lossy|speed|watermark
"""

import io
import json
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import skimage.data
from numpy.typing import NDArray
from PIL import Image

Samples = NDArray[np.uint8]
PHOTOGRAPHS = ["astronaut", "chelsea", "coffee", "motorcycle_left", "camera", "coins", "gravel"]
LOSSLESS = ["huffman", "golomb", "arithmetic", "lzw", "rle", "bit-plane", "symbol", "predictive"]
RATES = [0.25, 0.5, 1, 2]


def sample(name: str) -> Samples:
    return np.array(Image.open(Path(skimage.data.__file__).with_name(name + ".png")))


def twinpix(image: Samples, *arguments: str) -> bytes:
    return subprocess.check_output([sys.argv[1], *arguments], input=saved(image, "ppm"))


def sweep(image: Samples, *arguments: str) -> list[dict[str, float]]:
    trials = json.loads(twinpix(image, "compress", "-", "--sweep", "--json", *arguments))
    return [trial for trial in trials if trial["method"] not in ("png", "jpeg")]


def saved(image: Samples | NDArray[np.bool_], kind: str, **options: int | list[float]) -> bytes:
    file = io.BytesIO()
    Image.fromarray(image).save(file, kind, **options)
    return file.getvalue()


def opened(file: bytes) -> Samples:
    return np.array(Image.open(io.BytesIO(file)))


def psnr(a: Samples, b: Samples) -> float:
    return float(10 * np.log10(255**2 / np.mean((a.astype(float) - b) ** 2)))


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|")


def rate(image: Samples, size: float) -> float:
    return 8 * size / (image.shape[0] * image.shape[1])


def optimised_png(image: Samples) -> int:
    """The least of Pillow's choice of filter by row, and each of the five filters with each of zlib's strategies."""
    v = np.pad(np.atleast_3d(image).astype(int), ((1, 0), (1, 0), (0, 0)))
    a, b, c = v[1:, :-1], v[:-1, 1:], v[:-1, :-1]
    paeth = np.choose(np.argmin([abs(b - c), abs(a - c), abs(a + b - 2 * c)], axis=0), [a, b, c])
    sizes, chunks = [len(saved(image, "png", optimize=True))], 57
    for kind, prediction in enumerate([0 * a, a, b, (a + b) // 2, paeth]):
        rows = np.insert((v[1:, 1:] - prediction).reshape(len(image), -1), 0, kind, axis=1).astype(np.uint8)
        for strategy in range(4):
            packer = zlib.compressobj(9, zlib.DEFLATED, 15, 9, strategy)
            sizes.append(chunks + len(packer.compress(rows.tobytes()) + packer.flush()))
    return min(sizes)


def lossless() -> None:
    row("Image", "Entropy", *LOSSLESS, "cdf53", "PNG", "JPEG 2000", "WebP")
    for name in [*PHOTOGRAPHS, "bw_text"]:
        image = sample(name) if name in PHOTOGRAPHS else np.where(sample(name)[..., 0] > 127, 255, 0).astype(np.uint8)
        trials = sweep(image, "--method", ",".join([*LOSSLESS, "wavelet"]), "--wavelet", "cdf53", "--quality", "100")
        png = optimised_png(image) if name in PHOTOGRAPHS else len(saved(image > 0, "png", optimize=True))
        peers = [saved(image, "jpeg2000", mct=1), saved(image, "webp", lossless=True, quality=100, method=6)]
        sizes = [*(trial["bytes"] for trial in trials), png, *map(len, peers)]
        row(name, f"{trials[0]['entropy']:.2f}", *(f"{rate(image, size):.2f}" for size in sizes))


def at_rates(points: Iterable[tuple[float, float]]) -> NDArray[np.float64]:
    """Reads a curve of rate and PSNR between its points, along the logarithm of the rate."""
    rates, decibels = zip(*sorted(points), strict=True)
    return np.array(np.interp(np.log(RATES), np.log(rates), decibels, left=np.nan, right=np.nan))


def curve(image: Samples, files: Iterable[bytes]) -> NDArray[np.float64]:
    return at_rates((rate(image, len(file)), psnr(image, opened(file))) for file in files)


def lossy() -> None:
    row("Image", "wavelet", "block", "libjpeg", "JPEG 2000")
    qualities = ",".join(map(str, [*range(1, 80, 6), *range(80, 100, 3)]))
    for name in [*PHOTOGRAPHS, "coins, cropped"]:
        image = sample(name) if name in PHOTOGRAPHS else sample("coins")[3:, 3:]  # off the grid of its old JPEG blocks
        sweeps = (sweep(image, "--method", method, "--quality", qualities) for method in ("wavelet", "block"))
        curves = [at_rates((t["bits_per_pixel"], t["psnr_db"]) for t in trials) for trials in sweeps]
        full, halved = (
            curve(image, (saved(image, "jpeg", quality=q, optimize=True, subsampling=s) for q in range(1, 100)))
            for s in (0, 2)
        )
        ratios = [rate(image, image.size) / r for r in (0.2, *RATES, 2.5)]
        layered = (saved(image, "jpeg2000", irreversible=True, mct=1, quality_layers=[ratio]) for ratio in ratios)
        curves += [np.fmax(full, halved), curve(image, layered)]
        row(name, *(", ".join(f"{v:.1f}" for v in values) for values in curves))


def speed() -> None:
    """Megapixels a second, on one thread, the best of three."""
    image = np.tile(sample("coffee"), (2, 2, 1))
    megapixels = image.shape[0] * image.shape[1] / 1e6
    row("Method", "Encode", "Decode")
    for runs in zip(
        *(sweep(image, "--quality", "75", "--device", "cpu", "--threads", "1") for _ in range(3)), strict=True
    ):
        seconds = (min(trial[step] for trial in runs) / 1000 for step in ("encode_ms", "decode_ms"))
        row(str(runs[0]["method"]), *(f"{megapixels / s:.1f}" for s in seconds))


def run(image: Samples, pipeline: str) -> NDArray[np.float32]:
    return np.array(np.load(io.BytesIO(twinpix(image, "run", pipeline, "-", "-o", "-", "--format", "npy"))))


def watermark() -> None:
    keys, noise = 30, np.random.default_rng(1)
    logo = np.where(noise.random((32, 32)) < 0.5, 255, 0).astype(np.uint8)
    row("Image", "PSNR", "Least score", "Most with a wrong key", "Most unmarked", "Wrong bits")
    with tempfile.NamedTemporaryFile(suffix=".png") as mark:
        Path(mark.name).write_bytes(saved(logo, "png"))
        for name in PHOTOGRAPHS:
            image, results = sample(name), []
            for key in (f"{name}{n}" for n in range(keys)):
                marked = run(image, f"watermark {mark.name} key={key}").astype(np.uint8)
                worn = opened(saved(marked, "jpeg", quality=75)) + noise.normal(0, 5, image.shape)
                worn = np.clip(np.rint(worn), 0, 255).astype(np.uint8)
                asked = [(worn, key), (worn, key + "x"), (image, key)]
                scores = [run(m, f"detect-watermark key={k}").item() for m, k in asked]
                flipped = run(worn, f"extract-watermark key={key}") != logo
                results.append([psnr(image, marked), *scores, flipped.mean()])
            fidelity, right, wrong, unmarked, bits = np.transpose(results)
            figures = [fidelity.mean(), right.min(), wrong.max(), unmarked.max()]
            row(name, *(f"{v:.1f}" for v in figures), f"{bits.mean():.1%}")


if __name__ == "__main__":
    tables = {"lossless": lossless, "lossy": lossy, "speed": speed, "watermark": watermark}
    if len(sys.argv) != 3 or sys.argv[2] not in tables:
        sys.exit(__doc__)
    tables[sys.argv[2]]()
