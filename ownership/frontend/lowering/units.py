"""One translation unit: what it defines, and whatever that reaches in its headers."""

from collections import deque
from collections.abc import Iterable

from ownership.frontend.languages import is_source
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.tree import Tree
from ownership.frontend.lowering import initialisers, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.functions import lower_function
from ownership.frontend.lowering.symbols import Symbols
from ownership.frontend.lowering.types import VOID
from ownership.ir.operations import Call, Copy, FunctionAddress, Global, Member, Return, operands_of
from ownership.ir.types import Location, Type
from ownership.ir.units import Block, Function, Skipped, Unit


def lower_unit(tree: Tree) -> Unit:
    return _UnitLowering(tree).run()


class _UnitLowering:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._start = Location(tree.file, 1, 1)
        self._symbols = Symbols(tree.file)
        self._statics = Context(self._symbols, self._start)
        self._reached: dict[FunctionAddress | Global, None] = {}  # in order, so that results repeat
        self._pending: deque[FunctionAddress | Global] = deque()
        self._records: set[str] = set()
        self._functions: list[Function] = []
        self._skipped: list[Skipped] = []

    def run(self) -> Unit:
        symbols = self._symbols
        for definition in self._tree.definitions():
            if definition.kind is Kind.VARIABLE:
                symbols.define(definition)
            if self._is_root(definition):
                self._reach((symbols.function if definition.kind is Kind.FUNCTION else symbols.variable)(definition))
        self._statics.scopes.open(block=True)
        while self._pending:
            self._lower(self._pending.popleft())
        initialiser = self._finish_initialiser()
        globals_ = {each.name: symbols.global_type(each.name) for each in self._reached if isinstance(each, Global)}
        declarations = {
            each.name: symbols.declaration(each.name) for each in self._reached if isinstance(each, FunctionAddress)
        }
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
            self._skipped,
        )

    def _is_root(self, definition: Node) -> bool:
        """Whether a definition is lowered even if nothing here uses it."""
        if definition.at.file == self._tree.file or is_source(definition.at.file):
            return True
        return definition.is_exported and not definition.is_inline and not definition.in_system_header

    def _lower(self, symbol: FunctionAddress | Global) -> None:
        node = (self._symbols.variables if isinstance(symbol, Global) else self._symbols.functions).get(symbol.name)
        if node is None:  # a compound literal, set along with the variable that points to it
            return
        try:
            if isinstance(symbol, Global):
                self._initialise(symbol, node)
            elif node.definition and not _is_library_wrapper(node):
                function = lower_function(self._symbols, symbol.name, node)
                self._functions.append(function)
                self._note_types(function.variables.values())
                self._note_uses(function.blocks)
        except Exception as error:  # one function must never stop the run
            self._skipped.append(Skipped(symbol.name, node.at, _explain(error)))

    def _initialise(self, symbol: Global, variable: Node) -> None:
        if variable.is_extern and not variable.has_initialiser:
            return
        cx, target = self._statics, places.Memory(symbol, variable.type)
        mark = cx.builder.mark(variable.at)
        table = variable.type.is_aggregate and variable.type.innermost.is_number
        try:
            if variable.has_initialiser and not table:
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
            for step in (*block.operations, block.terminator):
                for operand in operands_of(step):
                    if isinstance(operand, (FunctionAddress, Global)):
                        self._reach(operand)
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
    return str(error) if isinstance(error, Unsupported) else f"internal error: {type(error).__name__}: {error}"
