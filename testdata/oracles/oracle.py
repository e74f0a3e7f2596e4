"""Stores the answers of outside implementations for the Go tests.

Each other script here builds one Archive. `make oracles` runs them all with
Debian's SciPy, scikit-image, OpenCV and PyWavelets.
"""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray
from PIL import Image

Array = NDArray[np.float64]


def each(*images: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return images of several sample types, in a form that the type checker still takes for arrays."""
    return images


HERE = Path(__file__).parent
SCIPY_MODES = {"replicate": "nearest", "symmetric": "reflect", "mirror": "mirror", "wrap": "wrap", "zero": "constant"}


def photo(name: str) -> NDArray[np.uint8]:
    """Return astronaut, camera or coffee."""
    return np.asarray(Image.open(HERE.parent / f"{name}.png"))


def gray_patch() -> NDArray[np.uint8]:
    """Return 29 x 23 pixels with edges and texture: small, to keep archives small."""
    return photo("camera")[130:176:2, 230:288:2]


def color_patch() -> NDArray[np.uint8]:
    """Return 17 x 13 pixels of many colours."""
    return photo("astronaut")[270:400:10, 100:270:10]


class Archive:
    """Arrays, and the cases that optest's CheckAll runs on them."""

    def __init__(self, script: str) -> None:
        self.path = Path(script).with_suffix(".npz")
        self.files: dict[str, bytes] = {}
        self.cases: list[dict[str, str | float]] = []

    def store(self, array: ArrayLike, name: str = "") -> str:
        """Keep an array, and return the file name by which a pipeline or a test finds it."""
        buffer = io.BytesIO()
        np.save(buffer, np.ascontiguousarray(array))
        known = [key for key, data in self.files.items() if data == buffer.getvalue()]
        key = f"{name}.npy" if name else known[0] if known else f"a{len(self.files)}.npy"
        self.files[key] = buffer.getvalue()
        return key

    def case(
        self,
        pipeline: str,
        image: ArrayLike,
        answer: ArrayLike,
        dtype: DTypeLike = None,
        tolerance: float | None = None,
    ) -> None:
        """Expect an answer, rounded to dtype, which is the image's unless given.

        The tolerance is by default the documented accuracy: one level for
        integers, and 1e-5 of the largest magnitude for floats.
        """
        kind = np.dtype(np.asarray(image).dtype if dtype is None else dtype)
        values = np.asarray(answer)
        if kind.kind == "u":
            values = np.clip(np.rint(values.astype(np.float64)), 0, np.iinfo(kind).max)
        if tolerance is None:
            tolerance = 1 if kind.kind == "u" else 1e-5 * float(np.nanmax(np.abs(values)))
        stored = {"Input": self.store(image), "Answer": self.store(values.astype(kind))}
        self.cases.append({"Pipeline": pipeline, "Tolerance": tolerance, **stored})

    def save(self) -> None:
        """Write the archive, with no date in it."""
        self.files["cases.json"] = json.dumps(self.cases).encode()
        with zipfile.ZipFile(self.path, "w") as archive:
            for name, data in self.files.items():
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, 9)
