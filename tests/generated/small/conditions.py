"""Random conditions on small integers. A later one often repeats an earlier one, or its opposite, in other words."""


class Conditions:
    def __init__(self, random, numbers):
        self.random, self.numbers, self.earlier = random, numbers, []

    def draw(self):
        if self.random.random() < 0.15:
            return f"{self._simple()} {self.random.choice(['&&', '||'])} {self._simple()}"
        return self._simple()

    def pair(self):
        """A condition, and then a second one that is its opposite, or now and then only looks like it."""
        true, false = self.random.sample(self._fresh(), 2)
        self.earlier.append((true, false))
        return self.random.choice(true), self.random.choice(false if self.random.random() < 0.8 else true)

    def value(self):
        x, k = self.random.choice(self.numbers), self.random.randint(0, 3)
        return self.random.choice([x, x, str(k), str(k % 2), f"{x} & 1", f"{x} + 1", f"{x} > {k % 3}", f"3 - {x}"])

    def _simple(self):
        if not self.earlier or self.random.random() < 0.5:
            self.earlier.append(self._fresh())
            sides = self.earlier[-1]
        else:
            sides = self.random.choice(self.earlier)
        return self.random.choice(self.random.choice(sides))

    def _fresh(self):
        """Some spellings of a condition, and some of its opposite."""
        x = self.random.choice(self.numbers)
        y = self.random.choice([number for number in self.numbers if number != x] or ["2"])
        k, bit = self.random.randint(1, 3), self.random.randint(1, 2)
        return self.random.choice(
            [
                ([x, f"{x} != 0"], [f"!{x}", f"{x} == 0"]),
                ([x, f"{x} > 0"], [f"!{x}", f"{x} < 1"]),
                ([f"{x} == {k}", f"{x} - {k} == 0"], [f"{x} != {k}"]),
                ([f"{x} < {k}", f"{x} + 1 <= {k}"], [f"{x} >= {k}", f"{x} * 2 > {2 * k - 1}"]),
                ([f"({x} & {bit})", f"({x} & {bit}) == {bit}"], [f"!({x} & {bit})", f"({x} | {bit}) != {x}"]),
                ([f"{x} % 2 != 0", f"({x} & 1)"], [f"{x} % 2 == 0"]),
                ([f"{x} < {y}", f"{y} - {x} > 0"], [f"{x} >= {y}"]),
                ([f"{x} == {y}", f"({x} ^ {y}) == 0"], [f"{x} != {y}"]),
                ([f"{x} + {y} > {k}"], [f"{x} + {y} <= {k}", f"{x} <= {k} - {y}"]),
            ]
        )
