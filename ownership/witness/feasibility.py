"""Ask Z3 whether all that a path has assumed can hold together.

The machine keeps a range for each term, and does not see how terms depend on each other. Z3 is told what each computed
term means, on unbounded integers. It often gives up on a mixture of integers and bit vectors, so it is first asked for
a solution in which each operator on bits is simple arithmetic.
"""

from collections.abc import Iterable
from math import inf

from ownership.solver.satisfy import is_satisfiable
from ownership.symbolic.arithmetic import NARROWED, UNSIGNED, linear
from ownership.symbolic.conditions import GAP, range_of
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term, Value

_WORD = 64
# The operators that SMT-LIB has for integers. `GAP` is the difference by which the machine compares two symbols.
_ARITHMETIC = {"+": "+", "-": "-", "*": "*", GAP: "-"}
_ON_BITS = {"&": "bvand", "|": "bvor", "^": "bvxor", "<<": "bvshl", ">>": "bvashr"}


def is_feasible(state: State, known: dict[str, bool | None]) -> bool | None:
    """Whether a path's facts can all hold, or None if Z3 cannot tell. `known` caches the answers by script."""
    simple = _Script(state, is_linear=True)
    answer = _solve(simple, known)
    return answer if answer or not simple.is_narrowed else _solve(_Script(state, is_linear=False), known)


def _solve(script: "_Script", known: dict[str, bool | None]) -> bool | None:
    text = "".join(script.lines)
    if text and text not in known:
        known[text] = is_satisfiable(text)
    return known[text] if text else True


def inputs_of(values: Iterable[Value]) -> set[Sort]:
    """Which inputs some values depend on: parameters, globals, or what memory held on entry (`INITIAL`)."""
    terms = [value for value in values if isinstance(value, Term)]
    own = {term.sort for term in terms} & {Sort.PARAMETER, Sort.GLOBAL, Sort.INITIAL}
    return own | inputs_of({part for term in terms for part in term.parts}) if terms else own


class _Script:
    """Terms in SMT-LIB, each with its meaning and its range."""

    def __init__(self, state: State, is_linear: bool) -> None:
        self.lines: list[str] = []
        self.is_narrowed = False  # to be linear, it rules out some values that the path allows
        self._state, self._is_linear = state, is_linear
        self._names: dict[Term, str] = {}
        for term in state.facts:
            if term.sort is Sort.COMPUTED:
                self.name(term)

    def name(self, value: Value) -> str:
        """The SMT-LIB expression for a value. A term is declared, with its range and meaning, on first use."""
        if isinstance(value, int):
            return _number(value)
        symbol, constant = linear(value)
        if constant:
            return f"(+ {self.name(symbol)} {_number(constant)})"
        if value not in self._names:
            # A term with `steps` is the address of a member or an element, and so not the operator's own result.
            meaning = self._meaning(value) if value.sort is Sort.COMPUTED and not value.steps else None
            name = self._names[value] = f"t{len(self._names)}"
            known = range_of(self._state, value)
            facts = [f"(distinct {name} {_number(hole)})" for hole in sorted(known.holes)]
            facts += [f"(>= {name} {_number(int(known.low))})"] if known.low > -inf else []
            facts += [f"(<= {name} {_number(int(known.high))})"] if known.high < inf else []
            facts += [f"(= {name} {meaning})"] if meaning else []
            self.lines += [f"(declare-const {name} Int)", *(f"(assert {fact})" for fact in facts)]
        return self._names[value]

    def _meaning(self, term: Term) -> str | None:
        """The expression that a computed term equals, or None if its operator is not modelled."""
        operator, names = str(term.name), [self.name(part) for part in term.parts]
        match operator, term.parts:
            case "~", (_,):
                return f"(- (- {names[0]}) 1)"
            case _ if operator in _ARITHMETIC:
                return f"({_ARITHMETIC[operator]} {' '.join(names)})"
            case _ if operator == UNSIGNED:
                return f"(mod {names[0]} {1 << _WORD})"
            case _, (_, int(low), int(high)) if operator == NARROWED:
                return f"(+ (mod (- {names[0]} {names[1]}) {high - low + 1}) {names[1]})"
            case "/" | "%", _:  # C rounds towards zero
                word, (left, right) = "div" if operator == "/" else "mod", names
                return f"(ite (>= {left} 0) ({word} {left} {right}) (- ({word} (- {left}) {right})))"
            case "<<" | ">>", (_, int(by)) if 0 <= by < _WORD:
                return f"({'*' if operator == '<<' else 'div'} {names[0]} {1 << by})"
            case "&" | "|" | "^", (_, int(mask)):
                return _with_mask(operator, names[0], mask)
            case "^", (int(mask), _):
                return _with_mask(operator, names[1], mask)
            case _, (one, other) if operator in _ON_BITS and self._is_linear:
                condition, meaning = _simple_case(operator, names[0], names[1], _low_zeros(one), _low_zeros(other))
                self.lines.append(f"(assert {condition})")
                self.is_narrowed = True
                return meaning
            case _ if operator in _ON_BITS:
                bits = f"({_ON_BITS[operator]} {' '.join(f'((_ int2bv {_WORD}) {name})' for name in names)})"
                # Read the bits back as a signed number.
                return f"(- (mod (+ (bv2nat {bits}) {1 << _WORD - 1}) {1 << _WORD}) {1 << _WORD - 1})"
        return None


def _simple_case(operator: str, left: str, right: str, left_zeros: int, right_zeros: int) -> tuple[str, str]:
    """A condition under which an operator on the bits of two symbols is linear, and its value then.

    A shift is by less than a word. Other operands are equal, or share no bit, as in `high << 8 | low`.
    """
    if operator in ("<<", ">>"):
        meaning, word = left, "*" if operator == "<<" else "div"
        for by in range(1, _WORD):
            meaning = f"(ite (= {right} {by}) ({word} {left} {1 << by}) {meaning})"
        return f"(<= 0 {right} {_WORD - 1})", meaning
    high, low = (left, right) if left_zeros >= right_zeros else (right, left)
    is_equal, is_below = f"(= {left} {right})", f"(<= 0 {low} {(1 << max(left_zeros, right_zeros)) - 1})"
    if_equal, if_apart = "0" if operator == "^" else left, "0" if operator == "&" else f"(+ {left} {right})"
    return f"(or {is_equal} (= {high} 0) {is_below})", f"(ite {is_equal} {if_equal} {if_apart})"


def _low_zeros(value: Value) -> int:
    """How many of a value's lowest bits are sure to be zero."""
    if isinstance(value, Term) and value.sort is Sort.COMPUTED and not value.steps:
        match value.name, value.parts:
            case "<<", (_, int(by)) if 0 <= by < _WORD:
                return by
            case "|" | "^" | "+", parts:
                return min(map(_low_zeros, parts))
            case "&", parts:
                return max(map(_low_zeros, parts))
            case name, (inner, *_) if name in (NARROWED, UNSIGNED):
                return _low_zeros(inner)
    return 0


def _with_mask(operator: str, name: str, mask: int) -> str:
    """An operator on bits as linear arithmetic, which Z3 decides far faster than a mixture of theories."""
    common = _masked(name, mask)
    if operator == "&":
        return common
    # `x | m` is `x + m - (x & m)`, and `x ^ m` is `x + m - 2 * (x & m)`.
    return f"(- (+ {name} {_number(mask)}) (* {1 if operator == '|' else 2} {common}))"


def _masked(name: str, mask: int) -> str:
    """`name & mask`, as a sum with one difference of remainders for each run of ones in the mask."""
    if mask < 0:
        return f"(- {name} {_masked(name, ~mask)})"
    runs = []
    while mask:
        lowest = mask & -mask
        beyond = (mask + lowest) & ~mask  # the first bit after this run of ones
        runs.append(f"(- (mod {name} {beyond}) (mod {name} {lowest}))")
        mask &= -beyond
    return f"(+ 0 {' '.join(runs)})" if runs else "0"


def _number(number: int) -> str:
    return f"(- {-number})" if number < 0 else str(int(number))
