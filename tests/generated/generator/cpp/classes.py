"""The objects that a C++ program can own. A destructor does the releasing, so most are simply deleted."""

from generator.c.kinds import Kind, Variable


class Number(Kind):
    type, make, destroy = "int *", "new int", "delete "
    is_deleted = True


class Class(Kind):
    """One owning member, which a constructor fills, a method replaces, and a copy duplicates."""

    destroy, is_deleted = "delete ", True

    def __init__(self, unit, member):
        super().__init__(unit)
        self.member, self.name = member, unit.global_name("Class")
        self.type, self.make = f"{self.name} *", f"new {self.name}"
        with unit.definition(f"struct {self.name}", "};") as out:
            out.line(f"{member.type}held;")
            out.line(f"{self.name}() : held({member.make}) {{}}")
            shallow = f"{self.name}(const {self.name} &) = default;"
            out.line(f"{self.name}(const {self.name} &) : held({member.make}) {{}}", shallow_copy=shallow)
            with out.block(f"~{self.name}()"):
                member.call_destroy(out, "held", dropped_release=None, forgotten_field="")
            with out.block(f"void set({member.type}value)"):
                member.call_destroy(out, "held")
                out.line("held = value;", dropped_store="")
            with out.block(f"{member.type}take()"):
                out.line(f"{member.type}taken = held;")
                out.line(f"held = {member.make};", dropped_store="")
                out.line("return taken;")

    def touch(self, out, variable, borrowed):
        pointer = variable.pointer
        match self.unit.random.choice(["set", "take", "copy", "descend"]):
            case "set":
                out.line(f"{pointer}->set({self.member.make});")
            case "take":
                self.member.call_destroy(out, f"{pointer}->take()", dropped_release=f"{pointer}->take();")
            case "copy":
                out.line(f"{{ {self.name} copy = *{pointer}; use(&copy); }}")
            case "descend":
                self.member.touch(out, Variable(self.member, f"{pointer}->held"), borrowed)

    def adoption(self, holder, item):
        return f"{holder.pointer}->set({item.pointer});" if item.kind is self.member else None


class Hierarchy(Kind):
    """An interface and two classes behind it, one that keeps what it is given and one that releases it at once."""

    destroy, is_deleted = "delete ", True

    def __init__(self, unit, member):
        super().__init__(unit)
        self.member = member
        base, keeper, dropper, factory = map(unit.global_name, ("Base", "Keeper", "Dropper", "make_either"))
        self.type, self.make = f"{base} *", f"{factory}()"
        with unit.definition(f"struct {base}", "};") as out:
            out.line(f"virtual ~{base}() {{}}", plain_destructor=f"~{base}() {{}}")
            out.line(f"virtual void put({member.type}value) = 0;")
        with unit.definition(f"struct {keeper} : {base}", "};") as out:
            out.line(f"{member.type}kept = {member.make};")
            with out.block(f"~{keeper}()"):
                member.call_destroy(out, "kept", dropped_release=None, forgotten_field="")
            with out.block(f"void put({member.type}value)"):
                member.call_destroy(out, "kept")
                out.line("kept = value;", dropped_store="")
        with unit.definition(f"struct {dropper} : {base}", "};") as out, out.block(f"void put({member.type}value)"):
            member.call_destroy(out, "value")
        with unit.definition(f"static {self.type}{factory}()") as out:
            out.line("static unsigned turn;")
            out.line(f"if (turn++ % 3) return new {keeper};")
            out.line(f"return new {dropper};")

    def touch(self, out, variable, borrowed):
        out.line(f"{variable.pointer}->put({self.member.make});")

    def adoption(self, holder, item):
        return f"{holder.pointer}->put({item.pointer});" if item.kind is self.member else None
