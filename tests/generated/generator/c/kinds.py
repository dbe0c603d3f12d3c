"""The things that a program can own: strings and records. Each kind writes its own type and functions."""

from dataclasses import dataclass


@dataclass
class Variable:
    kind: "Kind"
    pointer: str  # an expression
    owns: bool = True
    nullable: bool = False
    on_stack: bool = False

    @property
    def movable(self):
        """Whether it may be given away, or made to point elsewhere."""
        return self.owns and not self.on_stack


class Kind:
    type: str  # ends in '*'
    make: str  # an expression for a new one, never null
    destroy: str  # a function that releases one, or null
    shallow = None  # a function that would release only the outer block

    def __init__(self, unit):
        self.unit = unit

    def create(self, out, name):
        out.line(f"{self.type}{name} = {self.make};")
        return Variable(self, name)

    def touch(self, out, variable, borrowed):
        """Work on one that is not null. `borrowed` is a string that belongs to someone else."""
        out.line(f"use({variable.pointer});")

    def adoption(self, holder, item):
        """A statement that moves `item` into `holder`, if there is one."""

    def release(self, out, variable):
        self.call_destroy(out, variable.pointer)

    def call_destroy(self, out, pointer, **faults):
        wrong = self.shallow and f"{self.shallow}({pointer});"
        out.release(f"{self.destroy}({pointer});", wrong_destructor=wrong, **faults)

    def _return_if_null(self, out, pointer):
        with out.block(f"if (!{pointer})"):
            out.line("return;")


class Text(Kind):
    type, make, destroy = "char *", "xmalloc(8)", "free"


class Record(Kind):
    """Owning fields and one that borrows, on the heap or on the stack."""

    shallow = "free"

    def __init__(self, unit, members):
        super().__init__(unit)
        self.tag = f"struct {unit.global_name('record')}"
        self.type = f"{self.tag} *"
        self.fields = {f"field{index}": kind for index, kind in enumerate(members)}
        with unit.definition(self.tag, "};") as out:
            for name, kind in self.fields.items():
                out.line(f"{kind.type}{name};")
            out.line("const char *label;")
        self._write_lifetime()
        self.setters = {}

    def _write_lifetime(self):
        stems = ("record_init", "record_clear", "record_new", "record_free")
        self.init, self.clear, new, self.destroy = map(self.unit.global_name, stems)
        self.make = f"{new}()"
        with self.unit.definition(f"static void {self.init}({self.type}r)") as out:
            for name, kind in self.fields.items():
                out.line(f"r->{name} = {kind.make};")
            out.line('r->label = "";')
        with self.unit.definition(f"static void {self.clear}({self.type}r)") as out:
            self._release_fields(out)
        with self.unit.definition(f"static {self.type}{new}(void)") as out:
            out.line(f"{self.type}r = xmalloc(sizeof *r);")
            out.line(f"{self.init}(r);", initialised_twice=f"{self.init}(r); {self.init}(r);")
            out.line("return r;")
        with self.unit.definition(f"static void {self.destroy}({self.type}r)") as out:
            self._return_if_null(out, "r")
            if self.unit.chance(0.5):
                out.release(f"{self.clear}(r);")
            else:
                self._release_fields(out)
            out.release("free(r);")

    def _release_fields(self, out):
        for name, kind in self.fields.items():
            kind.call_destroy(out, f"r->{name}", dropped_release=None, forgotten_field="")

    def _setter(self, name):
        if name not in self.setters:
            kind, setter = self.fields[name], self.unit.global_name("record_set")
            with self.unit.definition(f"static void {setter}({self.type}r, {kind.type}value)") as out:
                kind.call_destroy(out, f"r->{name}")
                out.line(f"r->{name} = value;", dropped_store="")
            self.setters[name] = setter
        return self.setters[name]

    def create(self, out, name):
        if self.unit.chance(0.6):
            return super().create(out, name)
        out.line(f"{self.tag} {name};")
        out.line(f"{self.init}(&{name});")
        return Variable(self, f"(&{name})", on_stack=True)

    def touch(self, out, variable, borrowed):
        name, kind = self.unit.random.choice(list(self.fields.items()))
        place = f"{variable.pointer}->{name}"
        match self.unit.random.choice(["set", "replace", "label", "descend"]):
            case "set":
                out.line(f"{self._setter(name)}({variable.pointer}, {kind.make});")
            case "replace":
                kind.call_destroy(out, place)
                out.line(f"{place} = {kind.make};", dropped_store="")
            case "label":
                out.line(f"{variable.pointer}->label = {borrowed};")
            case "descend":
                kind.touch(out, Variable(kind, place), borrowed)

    def adoption(self, holder, item):
        for name, kind in self.fields.items():
            if kind is item.kind:
                return f"{self._setter(name)}({holder.pointer}, {item.pointer});"
        return None

    def release(self, out, variable):
        if variable.on_stack:
            out.release(f"{self.clear}({variable.pointer});")
        else:
            super().release(out, variable)
