"""Take each warning's fingerprint from the text of its function."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from itertools import pairwise

from ownership.findings.code import Code, Definition
from ownership.findings.fingerprint import EXIT, Fingerprint, Site
from ownership.findings.identity import assignment, digest, function_of, name_parts, notes_about, subject
from ownership.findings.outline import Statement
from ownership.findings.warning import LEAKS, Rank, Warning
from ownership.ir.types import Location, plain_name

_NEEDLESS_SPACE = re.compile(r"(?<!\w) | (?!\w)")


class Fingerprinter:
    def __init__(self, code: Code, variables: Mapping[Location, Collection[str]]) -> None:
        """`variables` has the names of those of the function that is defined at each place."""
        self._code, self._variables = code, variables
        self._by_name: dict[str, list[Definition]] = defaultdict(list)
        for each in code.definitions:
            self._by_name["".join(name_parts(each.name)[-1:])].append(each)
        self._body, self._callee = cache(self._digests), cache(self._callee_digest)
        self._statements = cache(lambda function: code.outline(function.at.file).body(function.at))
        self._first_uses = cache(self._first_uses_in)

    def of(self, warning: Warning) -> Fingerprint:
        outline, function = self._code.outline(warning.at.file), function_of(warning, self._code)
        first = outline.index(function.at if function else warning.at)
        statements = self._statements(function) if function else outline.statements[first : first + 1]

        def numbers(*places: Location) -> list[int]:
            found = (outline.index(at) - first for at in places if at.file == warning.at.file)
            return [number for number in found if 0 <= number < len(statements)]

        sites = numbers(*sorted({each.at for each in notes_about(warning, warning.message)}))
        allocations = [statements[each] for each in numbers(warning.origin.at)] if warning.origin else []
        name = subject(warning.message)
        origin = allocations[0] if allocations else None
        if not origin and sites and name.isidentifier():
            origin = assignment(name, statements[: sites[0] + 1])
        steps = numbers(*(each.at for each in warning.path)) if warning.rank is Rank.CONFIRMED else []
        uses = self._first_uses(function) if function else {}
        words = (uses.get(word, word) for word in re.findall(r"\w+", name))
        subjects = {name, *(subject(each.message) for each in warning.violations if numbers(each.at))}
        return Fingerprint(
            origin=origin and site_of(origin),
            sites=tuple(sorted(_site(statements[each], origin, warning) for each in sites)),
            subjects=tuple(sorted(subjects)) if len(subjects) > 1 else (),
            branches=tuple(dict.fromkeys(_branches([statements[each] for each in steps], statements, origin))),
            body=self._body(function) if function else (),
            position=digest(map(str, (origin and statements.index(origin), *sites, *words))),
        )

    def _first_uses_in(self, function: Definition) -> dict[str, int]:
        return {token: index for index, token in reversed(list(enumerate(_tokens(function, self._code))))}

    def _digests(self, function: Definition) -> tuple[str, ...]:
        """The second allows for renamed variables and callees. It knows a callee by its code instead."""
        return body_digest(function, self._code), self._abstract_digest(function, self._callee)

    def _callee_digest(self, name: str) -> str:
        return digest(sorted({self._abstract_digest(each, lambda _: "") for each in self._by_name[name]}))

    def _abstract_digest(self, function: Definition, callee: Callable[[str], str]) -> str:
        """Variables are numbered in order of appearance."""
        variables = set(map(plain_name, self._variables.get(function.at, ())))
        tokens, numbers = _tokens(function, self._code), dict[str, int]()

        def abstract(index: int, token: str) -> str:
            if token in variables and tokens[index - 1] != "." and tokens[index - 2 : index] != ["-", ">"]:
                return f"${numbers.setdefault(token, len(numbers))}"
            return callee(token) if token in self._by_name else token

        return digest([_spelled([abstract(index, token) for index, token in enumerate(tokens)])])


def body_digest(function: Definition, code: Code) -> str:
    return digest([_spelled(_tokens(function, code))])


def _tokens(function: Definition, code: Code) -> list[str]:
    """They start at its name, so that `static` may come and go. Its name and its class's are blanked out."""
    body, own = code.outline(function.at.file).body(function.at), name_parts(function.name)
    start = body[0].tokens.index(own[-1]) if body and own and own[-1] in body[0].tokens else 0
    tokens = [token for each in body for token in each.tokens][start:]
    pairs = pairwise([*tokens, ""])
    return ["@" if token in own[:-1] or (token in own and after == "(") else token for token, after in pairs]


def site_of(statement: Statement) -> Site:
    return Site(_spelled(statement.tokens), _spelled(statement.guard))


def _site(statement: Statement, origin: Statement | None, warning: Warning) -> Site:
    """An exit is not guarded by a test that the allocation is under too."""
    if warning.kind not in LEAKS or (EXIT not in statement.tokens and statement.tokens[-1] != "}"):
        return site_of(statement)
    return Site(EXIT, "" if origin and origin.guard == statement.guard else _spelled(statement.guard))


def _branches(steps: list[Statement], body: list[Statement], origin: Statement | None) -> Iterator[str]:
    """A test that guards a return is left out: that is one of the sites, or else no part of this defect."""
    left_out = {each.guard for each in body if EXIT in each.tokens or each is origin}
    for step in steps:
        if step.tokens[0] == "if" and step.tokens not in left_out and step is not origin:
            yield _spelled(step.tokens)


def _spelled(tokens: Collection[str]) -> str:
    """A formatter may split a string literal in two, and an editor may save its accents in another encoding."""
    text = " ".join(tokens).encode("ascii", "ignore").decode()
    return _NEEDLESS_SPACE.sub("", text).replace('""', "")
