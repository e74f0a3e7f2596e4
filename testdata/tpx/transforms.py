"""Methods 9 and 10 of docs/tpx.md."""

from dataclasses import dataclass, field
from itertools import product
from math import sqrt

import numpy as np
from numpy.typing import NDArray
from streams import Arithmetic, clamp, median, sign3

Floats = NDArray[np.float32]
Rows = list[list[int]]

SYMMETRIC = [
    (
        [0.7884856164055829, 0.41809227322161724, -0.04068941760916406, -0.06453888262869706],
        [-0.8526986790088938, 0.37740285561283066, 0.11062440441843718, -0.023849465019556843, -0.03782845550726404],
    ),
    ([sqrt(2) / 2, sqrt(2) / 4], [-3 * sqrt(2) / 4, sqrt(2) / 4, sqrt(2) / 8]),
    (
        [0.7589077294536541, 0.41784910915027457, -0.04036797903033992, -0.07872200106262882, 0.014467504896790148]
        + [0.014426282505624435],
        [-0.8259229974584023, 0.4207962846098268, 0.09405920349573646, -0.07726317316720414, -0.04973290349094079]
        + [0.01193456527972926, 0.016990639867602342, -0.0019142861290887667, -0.0019088317364812906],
    ),
]
PERIODIC = [
    [sqrt(2) / 2, sqrt(2) / 2],
    [0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854, -0.18703481171909309]
    + [0.030841381835560764, 0.0328830116668852, -0.010597401785069032],
    [0.0322231006040427, -0.012603967262037833, -0.09921954357684722, 0.29785779560527736, 0.8037387518059161]
    + [0.49761866763201545, -0.02963552764599851, -0.07576571478927333],
]


def up(n: int, divisor: int) -> int:
    return -(-n // divisor)


@dataclass
class Band:
    values: Floats
    step: float
    scale: int
    grain: int
    kin: list[tuple[int, int, int]] = field(default_factory=list)  # band, weight, shift


def at(rows: Rows, x: int, y: int) -> int:
    return rows[y][x] if 0 <= y < len(rows) and 0 <= x < len(rows[0]) else 0


def size(rows: Rows, x: int, y: int) -> int:
    return min(abs(at(rows, x, y)), 65536)


def vote(rows: Rows, x: int, y: int) -> int:
    right, bottom = len(rows[0]) - 1, len(rows) - 1
    x, y = min(x, right), min(y, bottom)
    places = [(x, y)] * 4 + [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)]
    return sum(size(rows, clamp(u, 0, right), clamp(v, 0, bottom)) for u, v in places)


def decode_bands(segment: bytes, bands: list[Band], first: int, end: int, before: list[Rows]) -> list[Rows]:
    """Fills a strip's part of a channel's bands, and returns their residuals."""
    stream = Arithmetic(segment)
    coded: list[Rows] = [[] for _ in bands]
    for i, band in enumerate(bands):
        part, g = band.values[up(first, band.scale) : up(end, band.scale)], band.grain
        if part.size == 0 or not stream.bit("filled"):
            continue
        r, q = np.zeros(part.shape, int).tolist(), np.zeros(part.shape, int).tolist()
        other = before[i] if before else []
        kin = [(coded[k], weight, shift) for k, weight, shift in band.kin] + [(other, 6, 0)]
        near = {(-1, 0): 11 + 3 * g, (0, -1): 11 - 3 * g, (-1, -1): 4, (1, -1): 4}
        near |= {(-2, 0): 4 + 2 * g, (0, -2): 4 - 2 * g}
        for y, x in product(*map(range, part.shape)):
            hint = sum(weight * vote(rows, x >> shift, y >> shift) for rows, weight, shift in kin if rows) + 4 >> 3
            expected = hint + sum(weight * size(r, x + dx, y + dy) for (dx, dy), weight in near.items())
            left, above = at(r, x - 1, y), at(r, x, y - 1)
            detail = (g, (left != 0) + (above != 0), (4 * hint > expected) + (2 * hint > expected))
            r[y][x] = stream.residual(expected, detail, (g, sign3(left), sign3(above), sign3(at(other, x, y))))
            q[y][x] = r[y][x] + (median(at(q, x - 1, y), at(q, x, y - 1), at(q, x - 1, y - 1)) if i == 0 else 0)
        part[:], coded[i] = np.array(q, np.float32) * np.float32(band.step), r
    stream.finish()
    return coded


def slant(n: int) -> NDArray[np.float64]:
    if n == 1:
        return np.ones((1, 1))
    t = slant(n // 2)
    v = np.array([np.concatenate([t[k // 2], (-1) ** (k + k // 2) * t[k // 2]]) for k in range(n)]) / sqrt(2)
    if n > 2:
        a, b = sqrt(3 * n * n / (4 * n * n - 4)), sqrt((n * n - 4) / (4 * n * n - 4))
        v[1], v[3] = a * v[1] + b * v[3], a * v[3] - b * v[1]
    return v


def basis_vectors(basis: int, side: int) -> NDArray[np.float64]:
    k, n = np.indices((side, side))
    if basis == 0:
        return np.array(np.sqrt((2 - (k == 0)) / side) * np.cos(np.pi * (2 * n + 1) * k / (2 * side)))
    if basis == 1:
        return np.array(sqrt(2 / (side + 1)) * np.sin(np.pi * (n + 1) * (k + 1) / (side + 1)))
    if basis == 2:
        return np.array((np.cos(2 * np.pi * n * k / side) + np.sin(2 * np.pi * n * k / side)) / sqrt(side))
    if basis in (3, 4):
        signs = [[(-1) ** (i & j).bit_count() for i in range(side)] for j in range(side)]
        return np.array(signs if basis == 3 else sorted(signs, key=lambda v: np.count_nonzero(np.diff(v)))) / sqrt(side)
    if basis == 5:
        return slant(side)
    vectors = (k == 0) / sqrt(side)
    for row in range(1, side):
        span = side >> row.bit_length() - 1
        vectors[row, row * span - side :][:span] = np.repeat([1, -1], span // 2) / sqrt(span)
    return np.array(vectors)


class Blocks:
    reversible = False

    def __init__(self, basis: int, side: int, numbers: list[float]) -> None:
        self.side, self.step = side, numbers[0]
        matrix = np.reshape(numbers[1:], (side, side)) if basis == 255 else basis_vectors(basis, side).T
        self.matrix = np.where((abs(matrix) < 1e-12) & (basis != 255), 0, matrix).astype(np.float32)

    def bands(self, width: int, height: int) -> list[Band]:
        n, bands = self.side, []
        for v, u in product(range(n), repeat=2):
            kin = [(u - 1, v, 8), (u, v - 1, 8), (u - 1, v - 1, 3), (u + 1, v - 1, 4), (u - 2, v, 4), (u, v - 2, 4)]
            bands.append(Band(np.zeros((up(height, n), up(width, n)), np.float32), self.step, n, (u == 0) - (v == 0)))
            bands[-1].kin = [(y * n + x, weight, 0) for x, y, weight in kin if 0 <= x < n and y >= 0]
        return bands

    def invert(self, bands: list[Band], width: int, height: int) -> Floats:
        n, (down, across) = self.side, bands[0].values.shape
        c = np.zeros((down * n, across * n), np.float32)
        for i, band in enumerate(bands):
            c[i // n :: n, i % n :: n] = band.values
        for _ in range(2):
            out = np.zeros_like(c)
            for i, k in product(range(n), repeat=2):
                out[:, i::n] += self.matrix[i, k] * c[:, k::n]
            c = out.T
        return c[:height, :width]


class Pyramid:
    def __init__(self, wavelet: int, levels: int, steps: list[float]) -> None:
        self.levels, self.steps = levels, steps or [1.0] * (1 + 3 * levels)
        self.periodic, self.reversible = wavelet >= 3, not steps
        if self.periodic:
            h = PERIODIC[wavelet - 3]
            low = {t + 1 - len(h) // 2: w for t, w in enumerate(h)}
            self.filters = [low, {t - len(h) // 2: (-1) ** t * w for t, w in enumerate(h[::-1])}]
        else:
            self.filters = [{d: side[abs(d)] for d in range(1 - len(side), len(side))} for side in SYMMETRIC[wavelet]]

    def part(self, side: int, level: int, high: int) -> int:
        n = up(side, 2 ** (level - 1))
        return n // 2 if high and not self.periodic else up(n, 2)

    def bands(self, width: int, height: int) -> list[Band]:
        kinds = [(self.levels, 0, 0)]
        kinds += [(j, *high) for j in range(self.levels, 0, -1) for high in ((1, 0), (0, 1), (1, 1))]
        bands = []
        for i, (level, across, down) in enumerate(kinds):
            values = np.zeros((self.part(height, level, down), self.part(width, level, across)), np.float32)
            kin = [(i - back, 5, 0) for back in range(1, across + 2 * down)] + [(i - 3, 8, 1)] * (level < self.levels)
            bands.append(Band(values, self.steps[i], 2**level, down - across, kin))
        return bands

    def along_rows(self, c: Floats) -> Floats:
        n = c.shape[1]
        if n == 1:
            return c

        def column(p: int) -> Floats:
            return c[:, p % n if self.periodic else min(p % (2 * n - 2), -p % (2 * n - 2))]

        if self.reversible:
            for i in range(0, n, 2):
                c[:, i] -= np.floor((column(i - 1) + column(i + 1)) * np.float32(0.25) + np.float32(0.5))
            for i in range(1, n, 2):
                c[:, i] += np.floor((column(i - 1) + column(i + 1)) * np.float32(0.5))
            return c
        out = np.zeros_like(c)
        for i in range(n):
            for p in range(i - 8, i + 9):
                out[:, i] += np.float32(self.filters[p % 2].get(i - p, 0)) * column(p)
        return out

    def invert(self, bands: list[Band], width: int, height: int) -> Floats:
        plane = bands[0].values
        for level in range(self.levels, 0, -1):
            right, below, across = (band.values for band in bands[1 + 3 * (self.levels - level) :][:3])
            c = np.zeros(np.add(plane.shape, across.shape), np.float32)
            c[::2, ::2], c[::2, 1::2], c[1::2, ::2], c[1::2, 1::2] = plane, right, below, across
            c = self.along_rows(self.along_rows(c).T).T
            plane = c[: up(height, 2 ** (level - 1)), : up(width, 2 ** (level - 1))]
        return plane


def to_rgb(a: Floats, b: Floats, c: Floats, reversible: bool) -> list[Floats]:
    if reversible:
        t = a - np.floor(c / np.float32(2))
        blue = t - np.floor(b / np.float32(2))
        return [blue + b, t + c, blue]
    a, b, c = a * np.float32(sqrt(1 / 3)), b * np.float32(sqrt(1 / 2)), c * np.float32(sqrt(1 / 6))
    return [a - c + b, a + c + c, a - c - b]
