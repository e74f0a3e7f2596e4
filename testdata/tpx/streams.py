"""The bit streams and arithmetic streams of docs/tpx.md."""

from collections import defaultdict
from collections.abc import Hashable


def unfold(symbol: int) -> int:
    return -(symbol + 1) // 2 if symbol % 2 else symbol // 2


def sign3(v: int) -> int:
    return (v >= 0) + (v > 0)


def clamp(v: int, low: int, high: int) -> int:
    return min(max(v, low), high)


def median(left: int, above: int, corner: int) -> int:
    return sorted([left, above, left + above - corner])[1]


class Bits:
    def __init__(self, data: bytes) -> None:
        self.text, self.at = "".join(f"{byte:08b}" for byte in data), 0

    def read(self, n: int) -> int:
        self.at += n
        return int("0" + self.text[self.at - n : self.at], 2)

    def zeros(self) -> int:
        n = self.text.index("1", self.at) - self.at
        self.at += n + 1
        return n

    def count(self) -> int:
        n = self.zeros()
        return (1 << n) + self.read(n) - 1

    def table(self) -> dict[tuple[int, int], int]:
        entries, symbol, length = [], -1, 0
        for _ in range(self.count() + 1):
            symbol += self.count() + 1
            length += unfold(self.count())
            entries.append((length, symbol))
        words, word, last = {}, 0, 0
        for length, symbol in sorted(entries):
            word <<= length - last
            words[length, word], word, last = symbol, word + 1, length
        return words

    def word(self, table: dict[tuple[int, int], int]) -> int:
        length, word = 0, 0
        while (length, word) not in table:
            length, word = length + 1, 2 * word + self.read(1)
        return table[length, word]

    def finish(self) -> None:
        assert 0 <= len(self.text) - self.at < 8


class Arithmetic:
    def __init__(self, data: bytes) -> None:
        self.data, self.at, self.width = data + bytes(5), 6, 1 << 48
        self.value = int.from_bytes(self.data[:6], "big")
        self.models: dict[Hashable, list[int]] = defaultdict(lambda: [0, 0])

    def narrow(self, start: int, size: int) -> None:
        self.value, self.width = self.value - start, size
        while self.width < 1 << 40:
            self.width, self.value, self.at = self.width << 8, self.value << 8 | self.data[self.at], self.at + 1

    def decide(self, chance: int) -> int:
        split = (self.width >> 16) * chance
        if self.value < split:
            self.narrow(0, split)
            return 1
        self.narrow(split, self.width - split)
        return 0

    def flag(self) -> int:
        return self.decide(32768)

    def raw(self, n: int) -> int:
        unit = self.width >> n
        v = self.value // unit
        self.narrow(v * unit, unit)
        return v

    def learn(self, lean: int, *models: list[int]) -> int:
        bit = self.decide((lean + 2**21) >> 6 | 1)
        for m in models:
            m[0] += ((2**21 - 1 if bit else -(2**21)) - m[0]) * (65536 // (m[1] + 2)) >> 16
            m[1] = min(m[1] + 1, 254)
        return bit

    def bit(self, *name: Hashable) -> int:
        return self.learn(self.models[name][0], self.models[name])

    def refined(self, broad_name: Hashable, fine_name: Hashable) -> int:
        broad, fine = self.models["broad", broad_name], self.models["fine", fine_name]
        if fine[1] == 0:
            fine[:] = broad[0], min(broad[1], 6)
        return self.learn((broad[0] + 3 * fine[0]) >> 2, broad, fine)

    def number(self, use: str) -> int:
        n = 0
        while n < 26 and self.bit(use, "longer", n):
            n += 1
        if n == 0:
            return 0
        v, rest = 1, n - 1
        while rest > 0 and v < 16:
            v, rest = 2 * v + self.bit(use, "leading", n, v), rest - 1
        v = v << rest | self.raw(rest)
        return -v if self.bit(use, "negative") else v

    def residual(self, expected: int, detail: Hashable, sign: Hashable) -> int:
        e = min(expected, 2**22 - 1)
        octave, shift = max(e.bit_length() - 3, 0), (e >> 8).bit_length()
        kind = 4 * octave + (e >> octave)

        def ask(i: int) -> int:
            return self.refined((kind, i), (kind >> 1, detail, i))

        if not ask(0):
            return 0
        v = 0
        while v < 14 and ask(v + 1):
            v += 1
        if v == 14:
            v += self.number("outliers")
        if shift > 0:
            v = 2 * v + self.bit("half", kind)
        if shift > 1:
            v = v << (shift - 1) | self.raw(shift - 1)
        return -(v + 1) if self.bit("negative", sign) else v + 1

    def levels(self) -> list[int]:
        found = [-1]
        for _ in range(self.raw(16) + 1):
            found.append(found[-1] + 1 + self.number("gaps"))
        return found[1:]

    def finish(self) -> None:
        assert self.at == len(self.data)
