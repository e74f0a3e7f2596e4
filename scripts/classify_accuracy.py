"""Print the accuracy of each classifier on held-out images, which go through twinpix measure.

Usage: classify_accuracy.py PATH_TO_TWINPIX
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from skimage import data

random = np.random.default_rng(1)
# The distances of a shape's corners from its centre, at equal angles, and how much it is flattened.
SHAPES = {
    "disk": ([1.0] * 64, 1.0),
    "ellipse": ([1.0] * 64, 0.7),
    "triangle": ([1.0] * 3, 1.0),
    "square": ([1.0] * 4, 1.0),
    "hexagon": ([1.0] * 6, 1.0),
    "star": ([1.0, 0.55] * 5, 1.0),
}


def twinpix(*arguments: str | Path) -> bytes:
    return subprocess.check_output([sys.argv[1], *map(str, arguments)])


def draw_shapes(folder: Path, _half: int) -> None:
    """Draw 100 of each shape, with a radius of 12 to 28 pixels, at any angle, in noise."""
    for name, (radii, flattening) in SHAPES.items():
        (folder / name).mkdir(parents=True)
        for i in range(100):
            corners = np.array(radii) * np.exp(2j * np.pi * np.arange(len(radii)) / len(radii))
            corners = corners.real + 1j * corners.imag * flattening * random.uniform(0.9, 1)
            corners = corners * random.uniform(12, 28) * np.exp(2j * np.pi * random.random()) + 32 + 32j
            points = np.rint(16 * np.stack([corners.real, corners.imag], 1)).astype(np.int32)
            image = cv2.fillPoly(np.full((64, 64), 70, np.uint8), [points], 180, cv2.LINE_AA, shift=4)
            cv2.imwrite(str(folder / name / f"{i}.png"), np.clip(image + random.normal(0, 25, image.shape), 0, 255))


def cut_textures(folder: Path, half: int) -> None:
    """Cut the top or the bottom half of three photographs into 128 patches each."""
    for name in ("brick", "grass", "gravel"):
        (folder / name).mkdir(parents=True)
        photo = getattr(data, name)()[256 * half :]
        for y, x in np.ndindex(8, 16):
            cv2.imwrite(str(folder / name / f"{y}-{x}.png"), photo[32 * y :, 32 * x :][:32, :32])


def main() -> None:
    regions = ["regions", "--pipeline", "gaussian 1 | auto-threshold | fill-holes", "min-area=50", "hu=true"]
    tasks = {"Shapes": (draw_shapes, regions), "Textures": (cut_textures, ["texture", "levels=32"])}
    methods = ["min-distance", "knn", "bayes", "tree"]
    print("| Task | Held-out rows |", " | ".join(f"`{method}`" for method in methods), "|\n" + "|---" * 6 + "|")
    for task, (make, measurement) in tasks.items():
        with tempfile.TemporaryDirectory() as scratch:
            known, held, model = (Path(scratch, name) for name in ("known.csv", "held.csv", "model.json"))
            for half, table in enumerate((known, held)):
                make(table.with_suffix(""), half)
                table.write_bytes(twinpix("measure", *measurement, table.with_suffix(""), "--csv", "--quiet"))
            results = []
            for method in methods:
                twinpix("classify", "train", known, "class-from=folder", f"method={method}", "-o", model)
                results.append(json.loads(twinpix("classify", "test", model, held, "class-from=folder")))
            print(f"| {task} | {results[0]['rows']} |", " | ".join(f"{r['accuracy']:.1%}" for r in results), "|")


main()
