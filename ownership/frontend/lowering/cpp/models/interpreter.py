"""Choose a model, and lower its body in the place of a call."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import zip_longest

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import branches
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import (
    aggregates,
    allocation,
    exceptions,
    invocation,
    iterators,
    lifetimes,
    objects,
    overloads,
    terms,
    views,
)
from ownership.frontend.lowering.cpp.models import evaluation
from ownership.frontend.lowering.cpp.models.evaluation import Activation
from ownership.frontend.lowering.cpp.models.patterns import Argument, Bindings, match
from ownership.frontend.lowering.values import Register, Result, Term
from ownership.ir.models import Code, Formal, Routine
from ownership.ir.operations import Local, Operand, Throw, Timing
from ownership.ir.types import Location

_DEEPEST = 40
_NAMING = (Kind.NAME, Kind.STRING)


class FaultyModel(Unsupported):
    """A statement of a model cannot be instantiated for some call."""

    def __init__(self, message: str, at: Location) -> None:
        super().__init__(message)
        self.at = at


def run_model(
    cx: Context, at: Location, this: Term | None, name: str, arguments: Sequence[Term], wanted: Result | None = None
) -> Term | None:
    """Lower the first model that fits a call of a method, or without `this` of a function. None if none does."""
    class_ = this and terms.class_of(cx, this)
    given = cx.cpp.modelled[-1].cpp.arguments if wanted and cx.cpp.modelled else []
    for routine in class_.routines(name) if class_ else cx.symbols.library.functions.get(name, ()):
        passed = _with_ranges(cx, routine, arguments)
        if (bindings := _fit(cx, routine, passed, given, this)) is not None:
            types = class_.bindings | bindings if class_ else bindings
            return _run(cx, at, routine, types, this and replace(this, movable=False), passed, wanted)
    return None


def _with_ranges(cx: Context, routine: Routine, arguments: Sequence[Term]) -> list[Term]:
    """Two positions go as one argument where a range is wanted."""
    passed = list(arguments)
    for index, formal in enumerate(routine.formals):
        if formal.sort == "range" and passed[index + 1 :] and not _is_range(cx, passed[index]):
            ends = tuple(evaluation.as_position(cx, cx.root.at, each) for each in passed[index : index + 2])
            passed[index : index + 2] = [Term(cx.symbols.tree.void, elements=ends)]
    return passed


def _is_range(cx: Context, term: Term) -> bool:
    classes = terms.lineage(cx, term)
    is_modelled = any(each.routines("begin", exactly=True) or each.is_view for each in classes)
    is_declared = any(each.methods(Kind.METHOD, "begin") for each in classes)
    return is_modelled or is_declared or bool(term.elements) or term.type.shape is Shape.ARRAY


def _fit(
    cx: Context, routine: Routine, arguments: Sequence[Term], given: Sequence[Argument], this: Term | None
) -> Bindings | None:
    fixed = [formal for formal in routine.formals if not formal.pack]
    if len(arguments) < len(fixed) or (len(arguments) > len(fixed) == len(routine.formals)):
        return None
    if not all(_accepts(cx, formal, argument, this) for formal, argument in zip(fixed, arguments, strict=False)):
        return None
    return match(routine.patterns, given)


def _accepts(cx: Context, formal: Formal, argument: Term, this: Term | None) -> bool:
    type_ = argument.type
    if formal.movable and not argument.movable:
        return False
    match formal.sort:
        case "":
            return True
        case "number":
            return type_.is_number
        case "pointer":
            return type_.decayed.shape is Shape.POINTER
        case "iterator":
            return type_.is_iterator
        case "callable":
            return terms.is_callable(cx, argument)
        case "range":
            return _is_range(cx, argument)
        case "null":
            return type_.is_null or (not type_.is_aggregate and argument.place is None and argument.value == 0)
    if "*" in formal.sort:
        named = (each for each in argument.written.walk() if each.kind in _NAMING) if argument.written else ()
        return any(fnmatchcase(each.name, formal.sort) for each in named)
    if this and isinstance(bound := terms.class_of(cx, this).bindings.get(formal.sort), SourceType):
        return bound.shape is Shape.RECORD and terms.is_a(cx, argument, bound)
    if formal.indirect:
        given = cx.uncast(argument.written).type if argument.written else type_  # before it is converted to a base
        type_ = given if given.is_data_pointer else type_
        if not type_.is_data_pointer or type_.is_null:
            return False
        argument = Term(type_.target)
    name = this.type.declaration.cpp.qualified_name if this and formal.sort == "self" else formal.sort
    return any(f"::{each.node.cpp.qualified_name}".endswith(f"::{name}") for each in terms.lineage(cx, argument))


def _run(
    cx: Context,
    at: Location,
    routine: Routine,
    types: Bindings,
    this: Term | None,
    arguments: Sequence[Term],
    wanted: Result | None,
) -> Term:
    """The term that it returns; one that is nothing if it has no `return`."""
    names: dict[str, Term | list[Term]] = {}
    arguments = [evaluation.as_position(cx, at, each) for each in arguments]
    for position, formal in enumerate(routine.formals):
        names[formal.name] = list(arguments[position:]) if formal.pack else arguments[position]
    if cx.cpp.depth == _DEEPEST:
        raise Unsupported("a model calls itself without end")
    _lose_callables(cx, at, routine, names)
    cx.cpp.depth += 1
    is_strict = any(each.at for each in routine.body)
    activation = Activation(cx, at, types, this, names, wanted, cx.scopes.depth, is_strict=is_strict)
    any(_execute(activation, statement) for statement in routine.body)
    if activation.exit is not None:
        cx.builder.fall_into(at, activation.exit)
    cx.cpp.depth -= 1
    result = activation.result
    if result and (built := activation.wanted) and built.type.is_aggregate and built.into is None:
        terms.destroy_later(cx, result)
    elif activation.spare:
        terms.destroy_later(cx, activation.spare)
    return result or Term(cx.symbols.tree.void)


def _lose_callables(cx: Context, at: Location, routine: Routine, names: dict[str, Term | list[Term]]) -> None:
    """The real function may call a function object that its model ignores, so what that captures escapes."""
    given = [(name, each) for name, one in names.items() for each in (one if isinstance(one, list) else [one])]
    for name, argument in given:
        if terms.is_callable(cx, argument) and not _mentions(routine.body, name):
            invocation.lose_sight(cx, at, [argument], cx.cpp.modelled[-1].name if cx.cpp.modelled else name)


def _mentions(body: Sequence[Code], name: str) -> bool:
    return any((each.form, each.word) == ("name", name) for code in body for each in code.walk())


def _execute(on: Activation, code: Code) -> bool:
    """Lower one statement, and say whether it always returns, so that what follows is not instantiated.

    What goes wrong in it is blamed on the innermost statement that has a place.
    """
    if code.at is None:
        return _lower(on, code)
    try:
        return _lower(on, code)
    except FaultyModel:
        raise
    except Unsupported as error:
        raise FaultyModel(str(error), code.at) from error
    except RecursionError as error:
        raise FaultyModel(str(evaluation.misfit(on, "leads to conversions without end")), code.at) from error


def _lower(on: Activation, code: Code) -> bool:
    cx, at = on.cx, on.at
    match code.form:
        case "block":
            outer = dict(on.names)
            returns = any(_execute(on, statement) for statement in code.parts)
            on.names |= {
                each.word: outer[each.word] for each in code.parts if each.form == "local" and each.word in outer
            }
            return returns
        case "evaluate":
            evaluation.evaluate(on, code.parts[0])
        case "assign":
            source = evaluation.term(on, code.parts[1])
            objects.assign(cx, at, _assignable(on, code.parts[0]), source)
        case "local":
            initial = evaluation.term(on, code.parts[0])
            made = (
                terms.build(cx, at, initial.type.unqualified, [initial])
                if initial.is_class
                else terms.fetched(cx, at, initial)
            )
            on.names[code.word] = replace(made, movable=False)
        case "result":
            _return(on, *code.parts)
            return True
        case "choice":
            return _choose(on, code)
        case "loop":
            return _visit(on, code)
        case "repeat":
            _repeat(on, code)
        case "delayed":
            _delay(on, code)
        case "throws":
            types = tuple(code.word.split(","))
            cx.builder.emit(Throw(at, types, False, exceptions.unwinding(cx, at), is_guess=cx.cpp.is_guarded))
        case "rarely_throws":
            types = tuple(code.word.split(","))
            cx.builder.emit(Throw(at, types, False, exceptions.unwinding(cx, at), is_guess=True, if_named=True))
        case _:
            pointer = evaluation.pointer(on, code.parts[0], "delete")
            allocation.delete(cx, at, pointer, spelled.Form(False, code.form == "delete_array"))
    return False


def _choose(on: Activation, code: Code) -> bool:
    """If the test is constant, only the arm that it chooses is instantiated, as with `if constexpr`."""
    cx, (condition, *arms) = on.cx, code.parts
    _give_registers(on, code)
    blocks = branches.fork(cx, evaluation.test(on, condition))
    taken = [(block, arm) for block, arm in zip_longest(blocks, arms) if cx.builder.is_target(block)]
    if len(taken) == 1:
        cx.builder.current, arm = taken[0]
        return arm is not None and _execute(on, arm)
    after, returns = cx.builder.new_block(), []
    for cx.builder.current, arm in taken:
        returns.append(arm is not None and _in_scope(on, arm))
        cx.builder.jump(on.at, after)
    cx.builder.current = after
    return all(returns)


def _in_scope(on: Activation, code: Code) -> bool:
    """Lower a statement that runs on some paths only. The objects that it makes end with it."""
    on.cx.scopes.open(block=True)
    returns = _execute(on, code)
    on.cx.scopes.close(on.at)
    return returns


def _repeat(on: Activation, code: Code) -> None:
    builder, (condition, body) = on.cx.builder, code.parts
    _give_registers(on, code)
    builder.fall_into(on.at, head := builder.new_block())
    builder.current, after = branches.fork(on.cx, evaluation.test(on, condition))
    _in_scope(on, body)
    builder.jump(on.at, head)
    builder.current = after


def _delay(on: Activation, code: Code) -> None:
    """Lower a block whose calls run at another time. Inference accounts for them here, and the simulation nowhere."""
    cpp, body = on.cx.cpp, code.parts[0]
    if code.word == "finally" and on.this and lifetimes.is_confined(on.cx, on.this):
        _run_at_end(on, body)
        return
    outer = cpp.timing, cpp.cleaning
    cpp.timing, cpp.cleaning = Timing.LATER, True
    _in_scope(on, body)
    cpp.timing, cpp.cleaning = outer


def _run_at_end(on: Activation, body: Code) -> None:
    """Keep the values that a block names, and run it when the enclosing block of the program ends."""
    cx, callers = on.cx, list(on.cx.cpp.modelled)
    kept: dict[str, Term | list[Term]] = {
        name: terms.build(cx, on.at, value.type.decayed.unqualified, [value], lasting=True)
        for name, value in on.names.items()
        if isinstance(value, Term) and _mentions([body], name)
    }

    def run(at: Location) -> None:
        outer = cx.cpp.modelled, cx.cpp.cleaning
        cx.cpp.modelled, cx.cpp.cleaning = callers, True
        _in_scope(Activation(cx, at, on.types, on.this, dict(kept), None, cx.scopes.depth), body)
        cx.cpp.modelled, cx.cpp.cleaning = outer

    cx.scopes.defer(block=True).finalise = run


def _give_registers(on: Activation, code: Code) -> None:
    """A name that a branch assigns must be in one place on all paths."""
    for target in (each.parts[0] for each in code.walk() if each.form == "assign"):
        if target.form == "name" and target.word in on.names:
            _assignable(on, target)


def _is_tail_call(on: Activation, returned: Code) -> bool:
    """Whether an object that is to be returned comes from another of the class's own models."""
    if (
        returned.form != "call"
        or returned.parts[0].form != "name"
        or not (on.this and on.wanted and on.wanted.type.is_aggregate)
    ):
        return False
    return bool(terms.class_of(on.cx, on.this).routines(returned.parts[0].word, exactly=True))


def _assignable(on: Activation, code: Code) -> Term:
    """A parameter that was passed by value gets a register when it is first assigned."""
    target = evaluation.term(on, code)
    if target.place is None:
        register = on.cx.builder.assign(on.at, on.cx.builder.temporary(), target.value)
        target = on.names[code.word] = Term(target.type, Register(register))
    return target


def _return(on: Activation, value: Code | None = None) -> None:
    """Only a model that returns from a branch needs a block to go to, and a register for its result."""
    cx, at = on.cx, on.at
    only = on.exit is None and cx.scopes.depth == on.depth
    if value and only and _is_tail_call(on, value):
        on.result, on.wanted = evaluation.call(on, value.parts[0], value.parts[1:], on.wanted), None
    elif value:
        _set_result(on, evaluation.term(on, value), only)
    if not only:
        on.exit = cx.builder.new_block() if on.exit is None else on.exit
        cx.scopes.end(at, cx.scopes.alive(since=on.depth))
        cx.builder.jump(at, on.exit)


def _set_result(on: Activation, given: Term, only: bool) -> None:
    cx, at, wanted = on.cx, on.at, on.wanted
    if given.is_nothing:
        return
    if on.is_strict and wanted and not _converts(cx, given, wanted.type.referent):
        raise evaluation.misfit(on, f"returns '{given.type.spelling}' where '{wanted.type.spelling}' is declared")
    if wanted and wanted.type.is_aggregate:
        with cx.scopes.outside(on.depth):
            on.result = on.result or wanted.into or terms.temporary(cx, wanted.type)
        cx.construct(at, on.result, [given])
    elif wanted and wanted.type.shape is Shape.VOID:
        pass
    elif only and (wanted is None or wanted.type.is_reference):
        movable = wanted.type.is_rvalue_reference if wanted else given.movable
        on.result = replace(given, movable=movable)
    else:
        by_address = wanted.type.is_reference if wanted else given.is_class
        value = _lasting_address(on, given) if by_address else cx.scalar(at, given)
        on.register = on.register or cx.builder.temporary()
        value = cx.builder.snapshot(at, value) if only else cx.builder.assign(at, on.register, value)
        type_ = wanted.type.referent if wanted else given.type
        movable = wanted.type.is_rvalue_reference if wanted else given.movable and (on.result or given).movable
        on.result = terms.at_address(value, type_, movable=movable) if by_address else Term(type_, value=value)


def _lasting_address(on: Activation, given: Term) -> Operand:
    """The address of a result. An object that ends with its branch is first moved out of it."""
    cx, ending = on.cx, {Local(each.name) for each in on.cx.scopes.alive(since=on.depth)}
    with cx.scopes.outside(on.depth):
        if not (given.is_class and ending.intersection(given.path[:1])):
            return terms.address(cx, on.at, given)
        on.spare = on.spare or terms.temporary(cx, given.type)
    cx.construct(on.at, on.spare, [replace(given, movable=True)])
    return terms.address(cx, on.at, on.spare)


def _converts(cx: Context, given: Term, wanted: SourceType) -> bool:
    """Whether a result may be made from a value. A position does not become an object of the program's own class."""
    if wanted.shape is not Shape.RECORD or given.is_class or not given.type.is_data_pointer:
        return True
    class_ = cx.types.class_of(wanted)
    constructors = class_.methods(Kind.CONSTRUCTOR)
    return class_.is_hidden or not constructors or overloads.constructor(cx, class_, [given]) is not None


def _visit(on: Activation, code: Code) -> bool:
    """Over a pack, once for each argument. Over a range, as a loop."""
    over, body = evaluation.evaluate(on, code.parts[0]), code.parts[-1]
    if isinstance(over, list):
        return any(_execute(on, body) for on.names[code.word] in over)
    _give_registers(on, body)
    for name, argument in on.names.items():  # what the body moves along must be in one place on every turn
        if isinstance(argument, Term) and argument.place is None and argument.type.shape is Shape.POINTER:
            _assignable(on, Code("name", name))

    def turn(element: Term) -> None:
        on.names[code.word] = element
        _in_scope(on, body)

    first, *last = evaluation.as_term(on, over), *(evaluation.term(on, each) for each in code.parts[1:-1])
    if not last and views.visit(on.cx, on.at, first, turn):
        return False
    if not last and _is_range(on.cx, first):
        first, *last = evaluation.bounds(on, first)
    _visit_positions(on, first, next(iter(last), None), turn)
    return False


def _visit_positions(on: Activation, first: Term, last: Term | None, turn: Callable[[Term], None]) -> None:
    cx, at, type_ = on.cx, on.at, first.type.decayed
    if type_.shape is not Shape.POINTER:
        aggregates.between(cx, at, 0, lambda _: turn(evaluation.current(on, first)))
        return
    end = terms.fetched(cx, at, last).value if last and last.type.decayed.shape is Shape.POINTER else None
    start, step = terms.read(cx, at, first), iterators.direction(cx, first.type)
    aggregates.between(cx, at, start, lambda position: turn(terms.at_address(position, type_.target)), end, step)
