"""Block-angular matrices, and column replacements that keep them well conditioned."""

import numpy as np

CASES = ("I", "II", "III", "IV", "V")
LINKING = -1


class Angular:
    """A dense copy of a shuffled block-angular matrix, with the block of each row and column."""

    def __init__(self, seed, sizes=(9, 14, 5, 11), links=5):
        self.rng = np.random.default_rng(seed)
        self.rows = self.rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
        self.columns = self.rng.permutation(self.rows)
        self.columns[:links] = LINKING
        self.B = np.column_stack([self.column(k) for k in self.columns])

    def column(self, k):
        return self.rng.normal(size=len(self.rows)) * ((self.rows == k) | (k == LINKING))

    def replace(self, case):
        """Make a replacement of that case with its largest pivot; return it, or None if no pivot is large."""
        for _ in range(200):
            k = LINKING if case in ("IV", "V") else self.rng.choice(self.rows)
            a = self.column(k)
            allowed = {
                "I": (self.columns != k) & (self.columns != LINKING),
                "II": self.columns == k,
                "IV": self.columns != LINKING,
            }.get(case, self.columns == LINKING)
            x = np.abs(np.linalg.solve(self.B, a))
            j = int(np.argmax(x * allowed))
            if allowed[j] and x[j] > 0.2 * x.max():
                self.B[:, j], self.columns[j] = a, k
                return j, a
        return None

    def walk(self, steps):
        """Yield (case, j, a) for replacements of all cases, with two to eight linking columns."""
        while steps:
            case, links = self.rng.choice(CASES), np.count_nonzero(self.columns == LINKING)
            if not ((case == "III" and links <= 2) or (case == "IV" and links >= 8)) and (made := self.replace(case)):
                steps -= 1
                yield case, *made


def backward_error(B, x, b):
    return np.abs(B @ x - b).max() / (np.abs(B).sum(axis=1).max() * np.abs(x).max() + np.abs(b).max())
