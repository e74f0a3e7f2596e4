"""Print how well SIFT keypoints survive rotation and scaling, beside OpenCV's.

Usage: sift_accuracy.py PATH_TO_TWINPIX
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Gray = NDArray[np.uint8]
PHOTOS = sorted((Path(__file__).parent.parent / "testdata").glob("*.png"))
CHANGES = [(15, 1.0), (45, 1.0), (90, 1.0), (0, 0.5), (0, 0.7), (0, 1.5), (30, 0.6), (60, 1.4)]
NEAR = 2.0


def ours(image: Gray) -> tuple[Array, Array]:
    """Return x, y and sigma of each keypoint, and the descriptors."""
    with tempfile.NamedTemporaryFile(suffix=".png") as file:
        cv2.imwrite(file.name, image)
        found = json.loads(subprocess.check_output([sys.argv[1], "measure", "sift", file.name]))
    return np.array([[*k["position"], k["sigma"]] for k in found]), np.array([k["descriptor"] for k in found])


def opencv(image: Gray) -> tuple[Array, Array]:
    """Return the same, without OpenCV's known shift of a quarter of a pixel."""
    found, descriptors = cv2.SIFT_create().detectAndCompute(image, None)
    return np.array([[k.pt[0] - 0.25, k.pt[1] - 0.25, k.size / 2] for k in found]), descriptors


def moved(image: Gray, angle: float, scale: float) -> tuple[Gray, Array]:
    """Return the whole image turned and scaled, and the matrix that did it."""
    height, width = image.shape
    side = int(np.hypot(width, height) * scale) + 1
    matrix = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), angle, scale)
    matrix[:, 2] += (side - width) / 2, (side - height) / 2
    if scale < 1:
        image = cv2.GaussianBlur(image, (0, 0), 0.5 * np.sqrt(1 / scale**2 - 1))
    return cv2.warpAffine(image, matrix, (side, side), flags=cv2.INTER_CUBIC, borderValue=128), matrix


def score(first: tuple[Array, Array], second: tuple[Array, Array], matrix: Array, scale: float) -> list[int]:
    """Count the keypoints of the smaller view, those found again, the matches, and the correct ones."""
    places = first[0][:, :2] @ matrix[:, :2].T + matrix[:, 2]
    near = np.linalg.norm(places[:, None] - second[0][None, :, :2], axis=2) < NEAR
    same = near & (np.abs(np.log2(scale * first[0][:, 2:] / second[0][:, 2])) < 0.5)
    repeated = same.any(axis=0 if scale < 1 else 1)
    pairs = cv2.BFMatcher().knnMatch(first[1].astype(np.float32), second[1].astype(np.float32), k=2)
    correct = [near[best.queryIdx, best.trainIdx] for best, other in pairs if best.distance <= 0.8 * other.distance]
    return [len(repeated), int(repeated.sum()), len(correct), sum(correct)]


def main() -> None:
    images = [cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in PHOTOS]
    originals = {detect: [detect(image) for image in images] for detect in (ours, opencv)}
    print("| Rotation | Scale | Repeated | OpenCV | Correct matches | OpenCV | Precision | OpenCV |")
    print("|---" * 8 + "|")
    for angle, scale in CHANGES:
        views = [moved(image, angle, scale) for image in images]
        cells = []
        for detect, firsts in originals.items():
            pairs = zip(firsts, views, strict=True)
            scores = [score(first, detect(view), matrix, scale) for first, (view, matrix) in pairs]
            keypoints, repeated, matches, correct = np.sum(scores, axis=0)
            cells.append([f"{repeated / keypoints:.1%}", str(correct), f"{correct / matches:.1%}"])
        print(f"| {angle}° | {scale:g} |", " | ".join(np.transpose(cells).ravel()), "|")


main()
