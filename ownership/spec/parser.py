"""The text of one spec file to the values that it declares."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from lark import Token

from ownership.spec import syntax
from ownership.spec.errors import SpecError, suggestion
from ownership.spec.names import unquote
from ownership.spec.read_behaviour import BehaviourReader
from ownership.spec.read_types import Declared, read_declared, read_parameter, read_parameters, with_mode
from ownership.spec.scope import Scope
from ownership.spec.shorthand import VOID, Abbreviated, borrower, expand
from ownership.spec.syntax import Node
from ownership.spec.vocabulary import Container, Family, Outcome, Parameter, Signature, Specs

_TRAITS = ("resource", "counted")


def parse(text: str, file: str, known: Specs | None = None) -> Specs:
    """What the text declares, and no more. It may use the families and containers of `known`."""
    declarations = syntax.declarations(text, file)
    try:
        return _read(declarations, file, known or Specs())
    except RecursionError:
        raise SpecError(file, 1, 1, "a type or a path in this file is nested too deeply") from None


def _read(declarations: list[Node], file: str, known: Specs) -> Specs:
    def all_of(kind: str) -> list[Node]:
        return [node for node in declarations if node.data == kind]

    # Names are gathered first, so that the order of declarations does not matter.
    variables = frozenset(unquote(name) for node in all_of("variables") for name in node.children)
    arities = {name: len(container.variables) for name, container in known.containers.items()}
    arities |= {unquote(node.children[0]): len(node.children[1].children) for node in all_of("container")}
    scope = Scope(file, variables, known.families, arities)
    _reject_duplicates((node.children[0] for node in all_of("family")), "family", scope)
    _reject_duplicates((node.children[0] for node in all_of("container")), "container", scope)
    _reject_duplicates(_function_names(declarations), "function", scope)

    specs = Specs(families={each.name: each for each in (_family(node, scope) for node in all_of("family"))})
    scope = replace(scope, families=known.families | specs.families)
    for node in declarations:
        if node.data == "container":
            container = _container(node, scope)
            specs.containers[container.name] = container
        elif node.data == "function":
            signature = _function(node, scope)
            specs.signatures[signature.name] = signature
        elif node.data == "borrows":
            specs.signatures.update((name, borrower(name)) for name in map(unquote, node.children))
    return specs


def _function_names(declarations: list[Node]) -> Iterator[Token]:
    for node in declarations:
        if node.data == "function":
            yield node.children[2]
        elif node.data == "borrows":
            yield from node.children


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


def _family(node: Node, scope: Scope) -> Family:
    name, *traits = node.children
    for trait in traits:
        if trait not in _TRAITS:
            message = f"expected 'resource', 'counted' or ';', found '{trait}'"
            raise scope.error(trait, message + suggestion(trait, _TRAITS))
    return Family(unquote(name), resource="resource" in traits, counted="counted" in traits)


def _container(node: Node, scope: Scope) -> Container:
    name, written_variables, *body = node.children
    _reject_duplicates(written_variables.children, "type variable", scope)
    variables = tuple(map(unquote, written_variables.children))
    scope = replace(scope, variables=scope.variables.union(variables))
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
    noreturn, written_result, name, written_parameters, where, *body = node.children
    result = read_declared(written_result, scope)
    parameters, variadic = read_parameters(written_parameters, scope)
    _check_modes(parameters, result, scope)
    _reject_repeated(parameters, "parameter", scope)
    if noreturn and body:
        raise scope.error(noreturn, "a function that never returns has no outcomes; expected ';' after its parameters")

    reader = BehaviourReader(scope, [parameter.name for parameter in parameters])
    signature = Signature(
        unquote(name),
        tuple(Parameter(parameter.name, parameter.type) for parameter in parameters),
        result.type,
        outcomes=() if noreturn else tuple(map(reader.outcome, body)) or (Outcome(),),
        where=tuple(map(reader.clause, where.children)) if where else (),
        variadic=variadic,
    )
    return expand(Abbreviated(signature, [parameter.mode for parameter in parameters], result.mode))


def _check_modes(parameters: list[Declared], result: Declared, scope: Scope) -> None:
    if result.mode and result.type == VOID:
        raise scope.error(result.at, "a 'void' result has no ownership; did you mean 'void *'?")
    for parameter in parameters:
        mode = parameter.mode
        if mode and (mode.share is None or mode.blank):
            raise scope.error(parameter.at, "'unknown' and 'blank' describe results; expected 'own' or 'ref'")
        if mode and mode.share is False and mode.family is not None:
            raise scope.error(parameter.at, "a borrowed parameter has no family; did you mean 'own'?")
