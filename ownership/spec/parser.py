"""The text of spec files to the values that they declare. Names are gathered first, so order does not matter."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, dropwhile
from typing import NamedTuple

from lark import Token
from msgspec.structs import replace

from ownership.spec import syntax
from ownership.spec.adoption import with_adoption
from ownership.spec.assumptions import read_assumption
from ownership.spec.errors import SpecError, element_types, suggestion
from ownership.spec.names import UNIT, unquote
from ownership.spec.places import places_in
from ownership.spec.read_behaviour import BehaviourReader
from ownership.spec.read_families import read_family
from ownership.spec.read_fields import read_fields
from ownership.spec.read_models import check_names, read_aliases, read_library
from ownership.spec.read_states import StateReader
from ownership.spec.read_types import Declared, read_declared, read_parameter, read_parameters, with_mode
from ownership.spec.scope import Scope
from ownership.spec.shorthand import VOID, Abbreviated, borrower, expand
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import EACH, Container, Outcome, Parameter, Signature, Specs


class Source(NamedTuple):
    text: str
    file: str
    is_shipped: bool = False


def parse(text: str, file: str, known: Specs | None = None) -> Specs:
    """What the text declares, and no more. It may use the families and containers of `known`."""
    return parse_together([Source(text, file)], known or Specs())


def parse_together(sources: Sequence[Source], known: Specs) -> Specs:
    """Each source may use the families and containers of all. A later one replaces what an earlier one declares."""
    specs = Specs()
    families = dict(known.families)
    arities = {name: len(container.variables) for name, container in known.containers.items()}
    files = []
    errors: list[SpecError] = []
    for source in sources:
        with _noting(errors):
            nodes = syntax.declarations(source.text, source.file)
            variables = frozenset(unquote(name) for node in _all("variables", nodes) for name in node.children)
            scope = Scope(source.file, variables, families, arities, source.is_shipped)
            _check_names(nodes, scope)
            specs.families |= {each.name: each for each in (read_family(node, scope) for node in _all("family", nodes))}
            families |= specs.families
            arities |= (_arity(node, scope) for node in _all("container", nodes))
            files.append((nodes, scope))
    _raise_any(errors)  # the names of an unread file would be missed everywhere
    for nodes, scope in files:
        overloads: Counter[str] = Counter()
        for node in nodes:
            with _noting(errors):
                try:
                    _declare(node, scope, specs, overloads)
                except RecursionError:
                    raise scope.error(node, "this declaration is nested too deeply") from None
        with _noting(errors):
            specs.library = read_library(nodes, scope).over(specs.library)
        marked = dropwhile(lambda node: node.data != "inferred", nodes)
        specs.inferred = specs.inferred.difference(overloads).union(name for node in marked for name in _declared(node))
    _raise_any(errors)
    for nodes, scope in files:
        with _noting(errors):
            specs.library = specs.library.over(read_aliases(nodes, scope, specs.library.over(known.library)))
    _raise_any(errors)
    for nodes, scope in files:
        with _noting(errors):
            check_names(nodes, scope, specs.library.over(known.library), {*known.signatures, *specs.signatures})
            _check_formats(nodes, scope, chain(known.signatures, specs.signatures))
        specs.places += tuple(places_in(nodes, scope.file))
    _raise_any(errors)
    return specs


@contextmanager
def _noting(errors: list[SpecError]) -> Iterator[None]:
    try:
        yield
    except SpecError as error:
        errors.append(error)


def _raise_any(errors: list[SpecError]) -> None:
    if errors:
        errors[0].further = tuple(errors[1:])
        raise errors[0]


def _all(kind: str, nodes: list[Node]) -> list[Node]:
    return [node for node in nodes if node.data == kind]


def _declare(node: Node, scope: Scope, specs: Specs, overloads: Counter[str]) -> None:
    if node.data == "container":
        container = _container(node, scope)
        specs.containers[container.name] = container
    elif node.data == "assumption":
        specs.assumptions += (read_assumption(node, scope),)
    elif node.data == "fields":
        fields = read_fields(node, scope)
        specs.fields[fields.name] = fields.over(specs.fields.get(fields.name))
    elif node.data in ("function", "borrows"):
        shared = _function(node, scope) if node.data == "function" else borrower("")
        for name in _declared(node):
            overloads[name] += 1
            if overloads[name] == 1:
                _forget_overloads(name, specs)
            key = name if overloads[name] == 1 else f"{name}@{overloads[name]}"
            specs.signatures[key] = with_adoption(replace(shared, name=name))


def _forget_overloads(name: str, specs: Specs) -> None:
    """Those of an earlier file."""
    number = 2
    while specs.signatures.pop(f"{name}@{number}", None):
        number += 1


def _declared(node: Node) -> list[str]:
    return [unquote(token).removeprefix("::") for token in _function_names(node)]


def _function_names(node: Node) -> list[Token]:
    if node.data == "function":
        node = node.children[2]
    return node.children if node.data in ("function_names", "borrows") else []


def _check_names(nodes: list[Node], scope: Scope) -> None:
    _reject_duplicates((node.children[0] for node in _all("family", nodes)), "family", scope)
    # Each signature in a report comes with the containers that it needs, so those may be pasted several times.
    containers = _all("container", nodes)
    distinct = (node for number, node in enumerate(containers) if node not in containers[:number])
    _reject_duplicates((node.children[0] for node in distinct), "container", scope)
    # Only C++ has overloads, and a qualified name shows that C++ is meant.
    functions = (name for node in nodes for name in _function_names(node))
    _reject_duplicates((name for name in functions if "::" not in name and EACH not in name), "function", scope)


def _format_clauses(where: Node | None) -> list[Node]:
    return [clause for clause in _all("predicate", where.children if where else []) if clause.children[0] == "format"]


def _check_formats(nodes: list[Node], scope: Scope, functions: Iterable[str]) -> None:
    used = [clause.children[1] for node in _all("function", nodes) for clause in _format_clauses(node.children[4])]
    formats = {name.removeprefix(UNIT).partition("@")[0] for name in functions if used and name.startswith(UNIT)}
    for token in used:
        if unquote(token) not in formats:
            raise scope.error(token, f"unknown format '{unquote(token)}'{suggestion(token, formats)}")


def _arity(container: Node, scope: Scope) -> tuple[str, int]:
    """A replacement must keep it, because signatures that use the old container stay."""
    token, variables, *_ = container.children
    name, arity = unquote(token), len(variables.children)
    if scope.containers.get(name, arity) != arity:
        expected = element_types(scope.containers[name])
        raise scope.error(token, f"container '{name}' is already declared with {expected}; expected as many here")
    return name, arity


def _reject_duplicates(tokens: Iterable[Token], kind: str, scope: Scope) -> None:
    seen: dict[str, Token] = {}
    for token in tokens:
        first = seen.setdefault(unquote(token), token)
        if first is not token:
            raise scope.error(token, f"{kind} '{unquote(token)}' is already declared on line {first.line}")


def _reject_repeated(declared: list[Declared], kind: str, scope: Scope) -> None:
    seen = set()
    for each in declared:
        if each.name and each.name in seen:
            raise scope.error(each.at, f"there is already a {kind} named '{each.name}'")
        seen.add(each.name)


def _container(node: Node, scope: Scope) -> Container:
    name, written_variables, *body = node.children
    _reject_duplicates(written_variables.children, "type variable", scope)
    variables = tuple(map(unquote, written_variables.children))
    scope = scope.with_variables(variables)
    destroyed = [token for part in body if part.data == "destroyed" for token in part.children]
    for token in destroyed:
        if unquote(token) not in variables:
            message = f"'{unquote(token)}' is not an element type of '{unquote(name)}'"
            raise scope.error(token, message + suggestion(token, variables))
    declared = [read_parameter(part, scope) for part in body if part.data != "destroyed"]
    _reject_repeated(declared, "member", scope)
    for member in declared:
        if not member.name:
            raise scope.error(member.at, "expected a name for this member")
    members = tuple(Parameter(member.name, with_mode(member, scope)) for member in declared)
    return Container(unquote(name), variables, members, tuple(map(unquote, destroyed)))


def _function(node: Node, scope: Scope) -> Signature:
    """What the functions of one declaration share: all but the name."""
    noreturn, written_result, _, written_parameters, where, requires, *body = node.children
    result = read_declared(written_result, scope)
    parameters, variadic = read_parameters(written_parameters, scope)
    _check_modes(parameters, result, scope)
    _reject_repeated(parameters, "parameter", scope)
    if noreturn and body:
        raise scope.error(noreturn, "a function that never returns has no outcomes; expected ';' after its parameters")

    formats = _format_clauses(where)
    if formats and (len(formats) > 1 or not variadic):
        raise scope.error(formats[-1], "a function may have one format, if its parameters end in '...'")

    reader = BehaviourReader(scope, [parameter.name for parameter in parameters])
    signature = Signature(
        "",
        tuple(Parameter(parameter.name, parameter.type) for parameter in parameters),
        result.type,
        outcomes=() if noreturn else tuple(map(reader.outcome, body)) or (Outcome(),),
        where=tuple(reader.clause(each) for each in where.children if each not in formats) if where else (),
        format=reader.format(formats[0]) if formats else None,
        variadic=variadic,
        rest_escapes="unknown" in written_parameters.children,
    )
    if body and all(outcome.special for outcome in signature.outcomes):
        raise scope.error(body[-1], "an outcome with 'if' is a special case; expected one with 'when' for other calls")
    signature = expand(Abbreviated(signature, [parameter.mode for parameter in parameters], result.mode))
    return StateReader(reader).added(signature, requires, body)


def _check_modes(parameters: list[Declared], result: Declared, scope: Scope) -> None:
    if result.mode and result.type == VOID:
        raise scope.error(result.at, "a 'void' result has no ownership; did you mean 'void *'?")
    for parameter in parameters:
        mode = parameter.mode
        if mode and (mode.share is None or mode.blank or mode.nonnull):
            raise scope.error(
                parameter.at, "'unknown', 'blank' and 'nonnull' describe results; expected 'own' or 'ref'"
            )
        if mode and mode.share is False and mode.family is not None:
            raise scope.error(parameter.at, "a borrowed parameter has no family; did you mean 'own'?")
