"""A slow second decoder for valid .tpx files, which shows that docs/tpx.md says enough. It needs numpy.

With no arguments it checks the files of this folder against hashes.txt. Given files, it prints the
hash of each one's samples, as `twinpix info` does.
"""

import hashlib
import struct
import sys
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from samples import Plane, decode_plane
from streams import Arithmetic
from transforms import Blocks, Pyramid, Rows, decode_bands, to_rgb

HEADER = struct.Struct(">QIIIHBBBBB")


def unprotect(stored: bytes) -> bytes:
    h = np.unpackbits(np.frombuffer(stored, np.uint8).reshape(-1, 7, 1), axis=2)
    positions = np.arange(1, 8, dtype=np.uint8).reshape(7, 1)
    h ^= np.bitwise_xor.reduce(h * positions, axis=1, keepdims=True) == positions
    return np.packbits(h[:, [2, 4, 5, 6]], axis=2).tobytes()


def split(data: bytes) -> list[bytes]:
    segments, at = [], 0
    while at < len(data):
        size, shift, more = 0, 0, True
        while more:
            size, more, shift, at = size | (data[at] & 127) << shift, data[at] > 127, shift + 7, at + 1
        segments.append(data[at : at + size])
        at += size
    return segments


class File:
    def __init__(self, data: bytes) -> None:
        assert data[:9] == b"\x89TPX\r\n\x1a\n\x01"
        body = unprotect(data[10:]) if data[9] else data[10:]
        size, self.width, height, rows, channels, bits, self.space, alpha, self.method, _ = HEADER.unpack_from(body)
        assert zlib.crc32(body[: size - 4]) == int.from_bytes(body[size - 4 : size], "big")
        self.parameters, *segments = split(body[HEADER.size : size - 4])
        self.colors, self.top = channels - alpha, 2**bits - 1
        self.image: NDArray[np.uint8 | np.uint16] = np.zeros((height, self.width, channels), f"<u{bits // 8}")
        self.strips = [
            (first, min(first + rows, height), segments[i * (1 + channels) :][: 1 + channels])
            for i, first in enumerate(range(0, height, rows))
        ]

    def decode_samples(self) -> None:
        kind, step = struct.unpack(">BH", self.parameters)
        for first, end, (table, *segments) in self.strips:
            levels = Arithmetic(table).levels() if table else list(range(self.top + 1))
            guides: list[Plane] = []
            for c, segment in enumerate(segments):
                guides = guides if c < self.colors else []
                plane = Plane(self.width, end - first, len(levels) - 1, kind, guides, segment)
                decode_plane(plane, self.method, step if c < self.colors else 1)
                self.image[first:end, :, c] = np.reshape([levels[v] for v in plane.s], (-1, self.width))
                guides = [plane, *guides[:1]]

    def decode_coefficients(self) -> None:
        kind, size, *numbers = struct.unpack(f">BB{len(self.parameters) // 4}f", self.parameters)
        transform: Blocks | Pyramid = Blocks(kind, size, numbers) if self.method == 9 else Pyramid(kind, size, numbers)
        channels = [transform.bands(self.width, len(self.image)) for _ in range(self.colors)]
        for first, end, (_, *segments) in self.strips:
            before: list[Rows] = []
            for bands, segment in zip(channels, segments, strict=False):
                before = decode_bands(segment, bands, first, end, before)
            for segment in segments[self.colors :]:
                decode_plane(alpha := Plane(self.width, end - first, self.top, 5, [], segment), 7, 1)
                self.image[first:end, :, -1] = np.reshape(alpha.s, (-1, self.width))
        planes = [transform.invert(bands, self.width, len(self.image)) for bands in channels]
        if self.space in (2, 3):
            planes = to_rgb(planes[0], planes[1], planes[2], transform.reversible)
        self.image[..., : self.colors] = np.clip(np.rint(np.dstack(planes)) + (self.top + 1) // 2, 0, self.top)


def hash_of(path: Path) -> str:
    file = File(path.read_bytes())
    if file.method < 9:
        file.decode_samples()
    else:
        file.decode_coefficients()
    height, width, channels = file.image.shape
    line = f"{width}x{height}x{channels} u{8 * file.image.itemsize}\n"
    return hashlib.sha256(line.encode() + file.image.tobytes()).hexdigest()


def main() -> None:
    for name in sys.argv[1:]:
        print(hash_of(Path(name)), name)
    if not sys.argv[1:]:
        folder = Path(__file__).parent
        listed = [line.split() for line in (folder / "hashes.txt").read_text().splitlines()]
        if wrong := [name for wanted, name in listed if hash_of(folder / name) != wanted]:
            sys.exit("these files decode differently: " + ", ".join(wrong))
        print(f"all {len(listed)} files decode to their hashes")


if __name__ == "__main__":
    main()
