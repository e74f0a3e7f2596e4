"""What the peers of one row are given, and how their results are judged."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float32]


def largest(theirs: Array, ours: Array) -> float:
    """Return the largest difference: in levels for integers, and otherwise relative to the largest magnitude."""
    worst = float(np.abs(theirs.astype(np.result_type(ours, np.float32)) - ours).max())
    return worst if ours.dtype.kind == "u" else worst / float(np.abs(ours).max()) * 1e5


def share(theirs: Array, ours: Array) -> float:
    """Return the share of pixels on which two masks disagree."""
    return float(np.mean((theirs > 0) != (ours > 0)))


@dataclass
class Peer:
    name: str
    run: Callable[[], ArrayLike]
    # By default one level, or 1e-5 of the largest float.
    bound: float = 1
    difference: Callable[[Array, Array], float] = largest
    # A slow peer is only there to be reported.
    slow: bool = False


class Row:
    def __init__(self, folder: Path, threads: int, quick: bool, opencl: bool) -> None:
        self.folder, self.threads, self.quick, self.opencl = folder, threads, quick, opencl
        self.input, self.other, self.ours = (
            np.load(path) if (path := folder / f"{name}.npy").exists() else np.zeros(0)
            for name in ("input", "other", "ours")
        )

    def opencv(
        self,
        call: Callable[[Array, Array], Array],
        bound: float = 1,
        difference: Callable[[Array, Array], float] = largest,
    ) -> Peer:
        """Return OpenCV's peer for call(input, output). As we do, it reuses its output and pays for transfers."""
        if not self.opencl:
            out = np.empty_like(self.ours)
            return Peer("OpenCV", lambda: call(self.input, out), bound, difference)
        if not cv2.ocl.haveOpenCL():
            raise SystemExit("OpenCV finds no OpenCL device")
        there = cv2.UMat(self.ours)
        return Peer("OpenCV", lambda: cv2.UMat.get(call(cv2.UMat(self.input), there)), bound, difference)
