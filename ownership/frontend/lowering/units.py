"""One translation unit: what it defines, and whatever that reaches in its headers."""

import os
from collections import deque
from collections.abc import Iterable

from ownership.frontend.libclang.definitions import definitions
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.scopes import is_callable
from ownership.frontend.libclang.types import Shape
from ownership.frontend.limits import MOST_BLOCKS, TooLargeError
from ownership.frontend.lowering import initialisers, roots
from ownership.frontend.lowering.cpp import callbacks, statics, synthesis
from ownership.frontend.lowering.cpp.models import calls as models
from ownership.frontend.lowering.cpp.models.interpreter import FaultyModel
from ownership.frontend.lowering.dispatch import Dispatcher
from ownership.frontend.lowering.functions import lower_function
from ownership.frontend.lowering.symbols import Implicit, Symbols
from ownership.frontend.lowering.types import VOID
from ownership.frontend.lowering.values import Memory
from ownership.ir.operations import Call, Copy, FunctionAddress, Global, Member, Method, Return, operands_of, unwind_of
from ownership.ir.types import Location, Type
from ownership.ir.units import Block, Function, Skipped, Unit


def lower_unit(symbols: Symbols) -> Unit:
    return _UnitLowering(symbols).run()


class _UnitLowering:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._tree = symbols.tree
        self._start = Location(self._tree.file, 1, 1)
        self._statics = Dispatcher(self._symbols, self._start)
        self._reached: dict[FunctionAddress | Global, None] = {}  # in order, so that results repeat
        self._pending: deque[FunctionAddress | Global] = deque()
        self._records: set[str] = set()
        self._functions: list[Function] = []
        self._skipped: list[Skipped] = []

    def run(self) -> Unit:
        symbols = self._symbols
        self._statics.scopes.open(block=True)
        self._list(definitions(self._tree))
        if self._tree.is_cpp:
            symbols.wanted += callbacks.called_by_library(self._statics)
        while self._pending or symbols.wanted:
            self._lower_pending()
            unspoken = callbacks.called_by_tests(symbols)
            symbols.wanted += (each for each in unspoken if each not in self._reached)
        initialiser = self._finish_initialiser()
        globals_ = {each.name: symbols.global_type(each.name) for each in self._reached if isinstance(each, Global)}
        called = (each.name for each in self._reached if isinstance(each, FunctionAddress))
        declarations = {name: symbols.declaration(name) for name in called if name in symbols.functions}
        self._note_types(globals_.values())
        for declaration in declarations.values():
            self._note_types((declaration.returns, *declaration.parameters))
        records = symbols.types.records(self._records)
        return Unit(
            self._tree.file,
            self._functions,
            initialiser,
            globals_,
            declarations,
            records,
            symbols.types.aliases,
            self._skipped + symbols.omissions,
            on_demand=self._tree.unlisted | roots.bodies(symbols.on_demand),
        )

    def _list(self, defined: Iterable[Node]) -> None:
        """Each definition becomes a root, is left until something uses it, or is skipped."""
        symbols = self._symbols
        for node in defined:
            if not (is_callable(node) or node.is_variable or node.kind is Kind.UNEXPOSED_DECLARATION):
                self._skipped.append(Skipped(node.name, node.at, f"unsupported declaration '{node.first_token}'"))
            elif roots.is_root(node):
                self._reach(symbols.function(node) if node.is_function else symbols.define(node))
            elif node.is_variable and (not self._tree.is_cpp or node.cpp.stands_alone):
                symbols.define(node)
            elif roots.has_code(node):
                symbols.on_demand.append(node)

    def _lower_pending(self) -> None:
        while self._pending or self._symbols.wanted:
            while self._symbols.wanted:
                self._reach(self._symbols.wanted.pop(0))
            if self._pending:
                self._lower(self._pending.popleft())

    def _lower(self, symbol: FunctionAddress | Global) -> None:
        node = (self._symbols.variables if isinstance(symbol, Global) else self._symbols.functions).get(symbol.name)
        source = self._symbols.implicit.get(symbol.name) or node
        try:
            if isinstance(source, Implicit):
                self._add(source.write())
            elif source is None:  # a function that only a model names, or static storage without a name
                return
            elif isinstance(symbol, Global):
                self._initialise(symbol, source)
            elif source.definition and not self._is_left_to_specs(source):
                self._add(lower_function(self._symbols, symbol.name, source))
                self._list(definitions(self._tree, source.nested))
        except Exception as error:  # one function must never stop the run
            if os.environ.get("OWNERSHIP_DEBUG") == "2" or isinstance(error, MemoryError):
                raise
            model = error.at if isinstance(error, FaultyModel) else None
            self._skipped.append(Skipped(symbol.name, source.at if source else self._start, _explain(error), model))

    def _is_left_to_specs(self, function: Node) -> bool:
        return _is_library_wrapper(function) or (self._tree.is_cpp and models.covers(self._symbols, function))

    def _add(self, function: Function) -> None:
        if len(function.blocks) > MOST_BLOCKS:
            raise TooLargeError(f"it has more than {MOST_BLOCKS:,} basic blocks")
        self._functions.append(function)
        self._note_types(function.variables.values())
        self._note_uses(function.blocks)

    def _initialise(self, symbol: Global, variable: Node) -> None:
        if variable.is_extern and not variable.has_initialiser:
            return
        if self._tree.is_cpp and variable.in_system_header:
            return
        is_guarded = symbol in self._symbols.guarded
        if is_guarded and variable.type.shape is not Shape.POINTER:
            return
        if self._tree.is_cpp and not is_guarded and statics.needs_running(variable):
            self._symbols.wanted.append(synthesis.initialiser(self._statics, symbol.name, variable))
            return
        cx, target = self._statics, Memory(symbol, variable.type)
        mark = cx.builder.mark(variable.at)
        table = variable.type.is_aggregate and variable.type.innermost.is_number
        try:
            if variable.has_initialiser and not (table or is_guarded):
                cx.read(variable)
                initialisers.initialise(cx, variable.at, target, variable.children[-1])
            else:
                initialisers.zero(cx, variable.at, target)
        finally:
            self._note_uses(cx.builder.blocks_since(mark))

    def _finish_initialiser(self) -> Function:
        cx = self._statics
        cx.builder.terminate(Return(self._start, None))
        return Function(f"$initialiser@{self._tree.file}", self._start, [], cx.scopes.types, VOID, cx.builder.finish())

    def _reach(self, symbol: FunctionAddress | Global) -> None:
        if symbol not in self._reached:
            self._reached[symbol] = None
            self._pending.append(symbol)

    def _note_uses(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            cleanup = {
                id(step): step for each in block.operations for stage in unwind_of(each) for step in stage.cleanup
            }
            for step in (*block.operations, *cleanup.values(), block.terminator):
                for operand in operands_of(step):
                    if isinstance(operand, (FunctionAddress, Global)):
                        self._reach(operand)
                    elif isinstance(operand, Method):
                        self._reach(FunctionAddress(operand.name))
                if isinstance(step, Member):
                    self._records.add(step.field.record)
                elif isinstance(step, Call):
                    self._note_types((step.returns, *(argument.type for argument in step.arguments)))
                elif isinstance(step, Copy):
                    self._note_types((step.type,))

    def _note_types(self, types: Iterable[Type]) -> None:
        for type_ in types:
            while type_.target:
                type_ = type_.target
            self._records.add(type_.record)


def _is_library_wrapper(function: Node) -> bool:
    """An `extern inline` body in a system header stands in for a library function, which has a spec of its own."""
    return function.is_inline and function.is_extern and function.is_exported and function.in_system_header


def _explain(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return "it is nested too deeply"
    return (
        str(error)
        if isinstance(error, (Unsupported, TooLargeError))
        else f"internal error: {type(error).__name__}: {error}"
    )
