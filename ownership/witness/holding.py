"""How the state that a filler leaves leads to its new object, and so what a root must be given to reach that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product

from ownership.ir.operations import Global
from ownership.ir.types import Field, Type
from ownership.ir.units import Function
from ownership.program.layout import Layout
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness.references import cells_leading_to, holders, sources_of
from ownership.witness.roles import records_given
from ownership.witness.takes import Slot


class Holding:
    """The cells that lead to one object on one path. `types` gives the type of each argument, and of the result."""

    def __init__(self, layout: Layout, state: State, target: Term, types: Mapping[Value, Type]) -> None:
        self.state, self.target, self._layout, self._types = state, target, layout, types
        self._cells = cells_leading_to(state, target)
        self.is_holder_new = all(cell.sort is Sort.NEW for cell in holders(state, target))

    def on(self, state: State) -> "Holding":
        """The same object on a later path."""
        return Holding(self._layout, state, self.target, self._types)

    @property
    def slot(self) -> Slot | None:
        """The program's own member or global that holds the object, or holds the container that it is in."""
        for cell in self._cells:
            fields = [step for step in cell.steps if isinstance(step, Field) and step.record]
            own = [field for field in fields if not self._layout.is_modelled(field)]
            is_elements = own[-1:] != fields[-1:] or self.state.cells.get(cell) is not self.target
            if own:
                return Slot(own[-1], is_elements)
            if cell.sort is Sort.GLOBAL:
                return Slot(Global(str(cell.name)), is_elements)
        return None

    def arguments(self, root: Function) -> list[dict[int, Value]]:
        """The ways to pass a root the records that lead to the object. It needs none if a global leads there."""
        records, layout = list(self._records()), self._layout
        positions: dict[Term, list[int]] = defaultdict(list)
        for position, wanted in enumerate(records_given(root)):
            fitting = (at for at, name in records if name in layout.lineage(wanted) or wanted in layout.starts(name))
            if wanted and (address := next(fitting, None)):
                positions[address].append(position)
        if positions or any(cell.sort is Sort.GLOBAL for cell in self._cells):
            return [dict(zip(chosen, positions, strict=True)) for chosen in product(*positions.values())]
        return []

    @property
    def records(self) -> list[str]:
        """The records that lead to the object, the nearest first."""
        return list(dict.fromkeys(name for _, name in self._records()))

    def _records(self) -> Iterator[tuple[Term, str]]:
        """The addresses that lead to the object, the nearest first, with each record that is known to be there."""
        for cell in self._cells:
            address = cell
            while address.steps:
                yield from [(address.parent, address.step.record)] if isinstance(address.step, Field) else []
                address = address.parent
            members = (source.step for source in sources_of(self.state, address) if isinstance(source.step, Field))
            declared = [self._types.get(address), *map(self._layout.type_of, members)]
            yield from ((address, held.target.record) for held in declared if held and held.target)
