"""Methods 0 to 8 of docs/tpx.md."""

import struct
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

from streams import Arithmetic, Bits, clamp, median, sign3, unfold

PLACES = [(-1, 0), (0, -1), (-1, -1), (1, -1), (-2, 0), (0, -2)]
PLACES += [(-2, -1), (2, -1), (-1, -2), (1, -2), (-2, -2), (2, -2)]


class Plane:
    """One channel of a strip, and its predictor."""

    def __init__(self, width: int, height: int, top: int, kind: int, guides: "list[Plane]", segment: bytes) -> None:
        self.width, self.size, self.top, self.kind, self.guides = width, width * height, top, kind, guides
        taps = 12 + 6 * len(guides) if kind >= 6 else 0
        self.weights = [256 * w for w in struct.unpack_from(f">{taps}h", segment)]
        self.stream = segment[2 * taps :]
        self.s, self.e = [0] * self.size, [0] * self.size
        self.errors = [[0] * self.size for _ in range(5)]

    def neighbours(self, i: int) -> list[int]:
        y, x = divmod(i, self.width)
        places = [max(y + dy, 0) * self.width + clamp(x + dx, 0, self.width - 1) for dx, dy in PLACES]
        return [p if p < i else i - 1 if x > 0 else max(i - self.width, 0) for p in places]

    def predict(self, i: int) -> int:
        near, most = self.neighbours(i), 16 * self.top
        s = [self.s[p] for p in near]
        if self.kind < 6:
            planar = clamp(16 * (s[0] + s[1] - s[2]), 0, most)
            return [0, 16 * s[0], 16 * s[1], 8 * (s[0] + s[1]), planar, 16 * median(*s[:3])][self.kind]
        self.d = [2 * v - s[0] - s[1] for v in s] + [2 * (g.s[i] - g.s[p]) for g in self.guides for p in near[:6]]
        linear = clamp(
            8 * (s[0] + s[1]) + (sum(w * d for w, d in zip(self.weights, self.d, strict=False)) + 2**16 >> 17), 0, most
        )
        if self.kind == 6:
            return linear
        t = [self.s[p] + sum(g.s[i] - g.s[p] for g in self.guides[:1]) for p in near]
        self.q = [linear] + [clamp(16 * v, 0, most) for v in (t[0], t[1], t[0] + t[1] - t[2], t[3])]
        missed = [sum(e[p] for p in near[:2] + near[:6]) + 32 for e in self.errors]
        weights = [(256 * min(missed) // m) ** 2 for m in missed]
        weights[0] *= 4
        return (sum(w * q for w, q in zip(weights, self.q, strict=False)) + sum(weights) // 2) // sum(weights)

    def learn(self, i: int, sample: int) -> None:
        self.s[i] = sample
        if self.kind < 7:
            return
        for errors, q in zip(self.errors, self.q, strict=False):
            errors[i] = abs(16 * sample - q)
        if i % 3 == 0:
            miss = 16 * sample - self.q[0]
            gain = abs(miss) * 2**29 // (64 + sum(d * d for d in self.d)) * (sign3(miss) - 1)
            moved = [w + (gain * d + 2**15 >> 16) for w, d in zip(self.weights, self.d, strict=False)]
            self.weights = [(w + 2**31) % 2**32 - 2**31 for w in moved]

    def take(self, symbols: list[int]) -> None:
        for i, symbol in enumerate(symbols):
            self.learn(i, ((self.predict(i) + 8 >> 4) + unfold(symbol)) % (self.top + 1) if self.kind else symbol)


def predictive(p: Plane, step: int) -> None:
    stream = Arithmetic(p.stream)
    for i in range(p.size):
        prediction, near = p.predict(i), p.neighbours(i)
        guess, s, e = prediction + 8 >> 4, [p.s[k] for k in near], [p.e[k] for k in near]
        expected = sum(w * abs(v) for w, v in zip([12, 12, 6, 6, 5, 5] + [3] * 6, e, strict=False))
        slope = (abs(s[0] - s[2]) + abs(s[1] - s[2]) + abs(s[1] - s[3])) // step
        other, hint = 16 * slope, sign3(e[1])
        if p.guides:
            f = p.guides[0].e
            around = near[:2] + ([i + 1, min(i + p.width, p.size - 1)] if i + 1 < p.size else [])
            other = 32 * abs(f[i]) + 8 * sum(abs(f[k]) for k in around)
            expected, hint = (3 * expected + other) // 4, sign3(f[i])
        expected, fraction = expected + slope, prediction - 16 * guess
        ratio = clamp(other.bit_length() - expected.bit_length() + 3, 0, 5)
        detail = (ratio, s[0] == s[2], s[1] == s[2], abs(fraction) > 3)
        r = stream.residual(expected, detail, ((fraction + 10) // 4, sign3(e[0]), hint))
        p.e[i] = clamp(r, -p.top, p.top)
        p.learn(i, clamp(guess + r * step, 0, p.top))
    stream.finish()


def huffman(p: Plane, stream: Bits) -> list[int]:
    table = stream.table()
    return [stream.word(table) for _ in range(p.size)]


def golomb(p: Plane, stream: Bits) -> list[int]:
    symbols: list[int] = []
    contexts: dict[int, tuple[int, int]] = defaultdict(lambda: (0, 0))
    for i in range(p.size):
        context = sum(symbols[i - back] for back in (1, 2, p.width, max(p.width - 1, 1)) if i >= back).bit_length()
        total, count = contexts[context]
        m = 11 * total // (16 * count + 16) + 1
        b, q = (m - 1).bit_length(), stream.zeros()
        if q == 24:
            symbols.append(stream.read(16))
        else:
            r, short = stream.read(max(b - 1, 0)), 2**b - m
            symbols.append(q * m + (2 * r + stream.read(1) - short if b > 0 and r >= short else r))
        total += symbols[-1]
        contexts[context] = (total // 2, 32) if count == 63 else (total, count + 1)
    return symbols


def arithmetic(p: Plane, stream: Arithmetic) -> list[int]:
    levels, symbols = stream.levels(), []
    counts = [1] * len(levels)
    for _ in range(p.size):
        unit, rank, below = stream.width // sum(counts), 0, 0
        while below + counts[rank] <= stream.value // unit:
            rank, below = rank + 1, below + counts[rank]
        stream.narrow(unit * below, unit * counts[rank])
        symbols.append(levels[rank])
        counts[rank] += 4
        if sum(counts) > 65536 + 64 * len(levels):
            counts = [(c + 1) // 2 for c in counts]
    return symbols


def lzw(p: Plane, stream: Bits) -> list[int]:
    text, size = bytearray(), 1 if p.top == 255 else 2
    starts: list[int] = []
    while len(text) < size * p.size:
        starts = starts if len(starts) < 65280 else []
        code = stream.read((256 + len(starts)).bit_length())
        starts.append(len(text))
        if code < 256:
            text.append(code)
        else:
            for at in range(starts[code - 256], starts[code - 255] + 1):
                text.append(text[at])
    return [int.from_bytes(text[at : at + size], "big") for at in range(0, len(text), size)]


def rle(p: Plane, stream: Bits) -> list[int]:
    pair = [stream.read(16), stream.read(16)] if stream.read(1) else []
    tables, turn = [stream.table(), stream.table()], 0
    symbols: list[int] = []
    while len(symbols) < p.size:
        symbol = pair[turn] if pair else stream.word(tables[0])
        n, turn = stream.word(tables[turn if pair else 1]), 1 - turn
        symbols += [symbol] * (n and (1 << n - 1) + stream.read(n - 1))
    return symbols


@dataclass
class Bitmap:
    width: int
    height: int
    ink: set[tuple[int, int]]

    def see(self, x: int, y: int, *spans: tuple[int, int, int]) -> tuple[bool, ...]:
        return tuple((x + dx, y + dy) in self.ink for first, last, dy in spans for dx in range(first, last + 1))


def bitmap(stream: Arithmetic, use: str, width: int, height: int, guide: Bitmap | None = None) -> Bitmap:
    b = Bitmap(width, height, set())
    for y, x in product(range(height), range(width)):
        if guide is None:
            broad = b.see(x, y, (0, 0, -2), (-1, 1, -1), (-2, -1, 0))
            fine = b.see(x, y, (-2, 2, -2), (-2, 2, -1), (-4, -1, 0))
        else:
            u, v = x + guide.width // 2 - width // 2, y + guide.height // 2 - height // 2
            broad = b.see(x, y, (0, 0, -1), (-1, -1, 0)) + guide.see(u, v, (0, 1, 0), (0, 0, 1))
            fine = b.see(x, y, (-1, 1, -1), (-2, -1, 0)) + guide.see(u, v, (-1, 1, -1), (-1, 1, 0), (-1, 1, 1))
        if stream.refined((use, broad), (use, fine)):
            b.ink.add((x, y))
    return b


def page(stream: Arithmetic, width: int, height: int) -> Bitmap:
    inverted, x, y = stream.flag(), 0, 0
    sheet = bitmap(stream, "page", width, height) if stream.flag() else Bitmap(width, height, set())
    dictionary: list[Bitmap] = []
    for _ in range(stream.number("count")):
        if not stream.bit("known"):
            dictionary.append(mark := bitmap(stream, "plain", stream.number("width"), stream.number("height")))
        else:
            mark = dictionary[stream.number("entry")]
            if not stream.bit("same"):
                w, h = mark.width + stream.number("wider"), mark.height + stream.number("taller")
                dictionary.append(mark := bitmap(stream, "guided", w, h, mark))
        x, y = x + stream.number("across") + mark.width, y + stream.number("down")
        sheet.ink |= {(x - mark.width + u, y - mark.height + v) for u, v in mark.ink}
    if inverted:
        sheet.ink ^= set(product(range(width), range(height)))
    return sheet


def bit_planes(p: Plane, stream: Arithmetic, by_symbols: bool) -> list[int]:
    samples, height, above = [0] * p.size, p.size // p.width, None
    for _ in range(p.top.bit_length()):
        stream.models.clear()
        ink = set()
        if stream.flag():
            above = page(stream, p.width, height) if by_symbols else bitmap(stream, "plane", p.width, height, above)
            ink = above.ink
        samples = [2 * v + (v & 1 ^ ((i % p.width, i // p.width) in ink)) for i, v in enumerate(samples)]
    return samples


def decode_plane(p: Plane, method: int, step: int) -> None:
    if method >= 7:
        predictive(p, step)
    elif method in (2, 5, 6):
        coded = Arithmetic(p.stream)
        p.take(arithmetic(p, coded) if method == 2 else bit_planes(p, coded, method == 6))
        coded.finish()
    else:
        bits = Bits(p.stream)
        p.take({0: huffman, 1: golomb, 3: lzw, 4: rle}[method](p, bits))
        bits.finish()
