"""Random statements for one function. Each method gives a list of lines."""

from dataclasses import dataclass, field

from small.conditions import Conditions


@dataclass
class Scope:
    """What a function's statements may name."""

    result: str  # the return type
    pointers: list[str]  # places that hold a buffer
    numbers: list[str]  # integers that conditions test
    flags: list[str] = field(default_factory=list)  # those of the integers that statements may set
    box: str = ""  # a pointer to a box
    vector: str = ""


def block(head, body):
    return [f"{head} {{", *(f"    {line}" for line in body), "}"]


class Statements:
    def __init__(self, writer, scope):
        self.writer, self.scope = writer, scope
        self.random, self.dialect = writer.random, writer.dialect
        self.conditions = Conditions(self.random, scope.numbers)
        self.is_entry = self.in_loop = False

    def some(self, fewest, most, depth):
        return [line for _ in range(self.random.randint(fewest, most)) for line in self.one(depth)]

    def one(self, depth):
        """`depth` is how many more blocks may nest."""
        simple = {self.allocate: 2, self.release: 3, self.use: 3, self.copy: 2, self.replace: 1}
        simple[self.set_flag] = 2 * bool(self.scope.flags)
        simple[self.call] = 6 * self.is_entry
        simple[self.reallocate] = 2 * (not self.dialect.reads)  # What it adds is not initialised.
        simple[self.use_vector] = 3 * bool(self.scope.vector)
        nested = {self.branch: 6, self.correlated: 4, self.early_exit: 2, self.loop: 2 * (not self.in_loop)}
        nested[self.flagged] = 2 * bool(self.scope.flags)
        nested[self.attempt] = 3 * (self.dialect.is_cpp and self.is_entry)
        weights = simple | nested if depth else simple
        (chosen,) = self.random.choices(list(weights), list(weights.values()))
        return chosen(depth - 1) if chosen in nested else chosen()

    def chance(self, share):
        return self.random.random() < share

    def pointer(self):
        return self.random.choice(self.scope.pointers)

    def may_fail(self):
        """Whether to go on after a failed allocation. Each that does doubles the runs, so they are rationed."""
        return self.is_entry and not self.in_loop and self.chance(0.4) and self.writer.take_failure()

    def allocate(self, pointer=None):
        pointer = pointer or self.pointer()
        line = f"{pointer} = {self.dialect.allocate};"
        if self.dialect.is_cpp:
            return [line]
        if self.may_fail():
            return [line, *(block(f"if (!{pointer})", self.leave()) if self.chance(0.6) else [])]
        return [line, f"if (!{pointer}) abort();"]

    def reallocate(self):
        pointer = self.pointer()
        if self.may_fail():
            if self.chance(0.4):
                return [f"{pointer} = realloc({pointer}, 32);"]
            return [f"t = realloc({pointer}, 32);", *block("if (t)", [f"{pointer} = t;", "t = 0;"])]
        return [f"{pointer} = realloc({pointer}, 32);", f"if (!{pointer}) abort();"]

    def release(self, pointer=None):
        pointer = pointer or self.pointer()
        return [self.dialect.release.format(pointer), *([f"{pointer} = 0;"] if self.chance(0.5) else [])]

    def replace(self):
        pointer = self.pointer()
        return [self.dialect.release.format(pointer), *self.allocate(pointer)]

    def use(self, pointer=None):
        pointer = pointer or self.pointer()
        element = f"({pointer})[2]" if pointer.startswith("*") else f"{pointer}[2]"
        line = f"sink_@ = {element};" if self.dialect.reads and self.chance(0.5) else f"{element} = 1;"
        return block(f"if ({pointer})", [line]) if self.chance(0.6) else [line]

    def copy(self):
        target = self.pointer()
        if not (others := [pointer for pointer in self.scope.pointers if pointer != target]):
            return self.use()
        source = self.random.choice(others)
        before = [self.dialect.release.format(target)] if self.chance(0.4) else []
        return [*before, f"{target} = {source};", *([f"{source} = 0;"] if self.chance(0.6) else [])]

    def set_flag(self):
        return [f"{self.random.choice(self.scope.flags)} = {self.conditions.value()};"]

    def use_vector(self):
        vector, pointer = self.scope.vector, self.pointer()
        if self.chance(0.7):
            return [f"{vector}.push_back({pointer});", *([f"{pointer} = 0;"] if self.chance(0.7) else [])]
        return block(f"if (!{vector}.empty())", [f"{pointer} = {vector}.back();", f"{vector}.pop_back();"])

    def call(self):
        helper, pointer = self.writer.helper(), self.pointer()
        arguments = {"int *p": pointer, "int **out": f"&{pointer}", "int n": self.conditions.value()}
        call = f"{helper.name}({', '.join(arguments.get(each, self.scope.box) for each in helper.parameters)})"
        if helper.result == "int *":
            return [f"{pointer if self.chance(0.6) else self.pointer()} = {call};"]
        if helper.result == "int" and self.chance(0.8):
            then = self.random.choice([self.release, self.release, self.use, lambda _: self.leave()])
            return block(f"if ({self.random.choice(['', '!'])}{call})", then(pointer))
        return [f"{call};"]

    def condition(self):
        if self.chance(0.2):
            pointer, other = self.pointer(), self.pointer()
            return self.random.choice([pointer, f"!{pointer}", *([f"{pointer} != {other}"] * (pointer != other))])
        return self.conditions.draw()

    def branch(self, depth):
        lines = block(f"if ({self.condition()})", self.some(1, 2, depth))
        return [*lines[:-1], *block("} else", self.some(1, 1, depth))] if self.chance(0.3) else lines

    def correlated(self, depth):
        """Two tests that decide together whether a pointer is handled rightly."""
        pointer, (first, second) = self.pointer(), self.conditions.pair()
        release = [self.dialect.release.format(pointer)]
        opening = block(f"if ({first})", release if self.chance(0.7) else self.allocate(pointer))
        closing = block(f"if ({second})", release if self.chance(0.6) else self.use(pointer))
        return [*opening, *self.some(0, 1, depth), *closing, *([f"{pointer} = 0;"] if self.chance(0.7) else [])]

    def flagged(self, depth):
        """A flag records that a pointer was released."""
        pointer, flag = self.pointer(), self.random.choice(self.scope.flags)
        release = self.dialect.release.format(pointer)
        opening = block(f"if ({self.conditions.draw()})", [release, f"{flag} = 1;"])
        closing = block(f"if (!{flag})", [release] if self.chance(0.7) else self.use(pointer))
        return [*opening, *self.some(0, 1, depth), *closing, f"{pointer} = 0;"]

    def loop(self, depth):
        bound = self.random.choice(["2", "3", f"({self.random.choice(self.scope.numbers)} & 3)"])
        self.in_loop, outer = True, self.conditions
        self.conditions = Conditions(self.random, ["i", "i", *self.scope.numbers])
        body = self.some(1, 2, max(depth, 1))
        if self.chance(0.25):
            body += block(f"if ({self.conditions.draw()})", ["break;"])
        self.in_loop, self.conditions = False, outer
        return block(f"for (int i = 0; i < {bound}; i++)", body)

    def attempt(self, depth):
        body = block("try", [*self.some(0, 1, depth), *self.call()])
        return [*body[:-1], *block("} catch (int)", self.some(0, 1, 0))]

    def early_exit(self, depth):
        cleanup = self.release() if self.chance(0.6) else []
        throws = self.dialect.is_cpp and self.chance(0.5)
        return block(f"if ({self.condition()})", [*cleanup, *(["throw 1;"] if throws else self.leave())])

    def leave(self):
        if self.scope.result == "int *":
            return [f"return {self.pointer() if self.chance(0.7) else 0};"]
        return ["return;" if self.scope.result == "void" else f"return {self.random.randint(0, 1)};"]
