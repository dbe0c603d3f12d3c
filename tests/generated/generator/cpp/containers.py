"""Standard containers of owning pointers: by themselves, and as the member of a class."""

from generator.c.kinds import Kind, Variable
from generator.program import Line


class _Container(Kind):
    """On the heap or on the stack. Its elements are released by a loop before it goes."""

    shallow, is_deleted = "delete ", False

    def __init__(self, unit, element):
        super().__init__(unit)
        self.element = element
        self.name, new, self.destroy = map(unit.global_name, ("Container", "container_new", "container_free"))
        self.type, self.make = f"{self.name} *", f"{new}()"
        unit.lines.append(Line(0, f"typedef {self.spelling} {self.name};"))
        with unit.definition(f"static {self.type}{new}()") as out:
            out.line(f"{self.type}c = new {self.name};")
            self.add(out, "(*c)", element.make)
            out.line("return c;")
        with unit.definition(f"static void {self.destroy}({self.type}c)") as out:
            self._return_if_null(out, "c")
            self.drain(out, "(*c)")
            out.release("delete c;")

    def create(self, out, name):
        if self.unit.chance(0.5):
            return super().create(out, name)
        out.line(f"{self.name} {name};")
        self.add(out, name, self.element.make)
        return Variable(self, f"(&{name})", on_stack=True)

    def release(self, out, variable):
        if variable.on_stack:
            self.drain(out, f"(*{variable.pointer})")
        else:
            super().release(out, variable)

    def touch(self, out, variable, borrowed):
        self.change(out, f"(*{variable.pointer})")

    def add(self, out, container, item):
        out.line(self.addition(container, item))

    def adoption(self, holder, item):
        return self.addition(f"(*{holder.pointer})", item.pointer) if item.kind is self.element else None


class Sequence(_Container):
    def __init__(self, unit, element):
        self.template = unit.random.choice(["vector", "deque", "list"])
        self.spelling = f"std::{self.template}<{element.type}>"
        super().__init__(unit, element)

    def addition(self, container, item):
        return f"{container}.push_back({item});"

    def change(self, out, c):
        element = self.element
        match self.unit.random.choice(["add", "pop", "replace", "look", "view", "refill"]):
            case "add":
                self.add(out, c, element.make)
            case "pop":
                with out.block(f"if (!{c}.empty())"):
                    self._pop(out, c)
            case "replace":
                with out.block(f"if (!{c}.empty())"):
                    element.call_destroy(out, f"{c}.front()")
                    out.line(f"{c}.front() = {element.make};", dropped_store="")
            case "look":
                with out.block(f"for ({element.type}each : {c})"):
                    out.line("use(each);", consumed_not_borrowed=f"{element.destroy}(each);")
            case "view":
                with out.block():
                    out.line(f"std::vector<{element.type}> view({c}.begin(), {c}.end());")
                    with out.block(f"for ({element.type}each : view)"):
                        out.line("use(each);", consumed_not_borrowed=f"{element.destroy}(each);")
            case "refill":
                self.drain(out, c)
                out.line(f"{c}.clear();", dropped_store="")
                self.add(out, c, element.make)

    def _pop(self, out, c):
        out.line(f"{self.element.type}last = {c}.back();")
        out.line(f"{c}.pop_back();")
        self.element.call_destroy(out, "last")

    def drain(self, out, c):
        indexed = ["index"] if self.template != "list" else []
        match self.unit.random.choice(["range", "iterator", "erase", "pop", *indexed]):
            case "range":
                with out.block(f"for ({self.element.type}each : {c})"):
                    self.element.call_destroy(out, "each")
            case "iterator":
                with out.block(f"for (auto it = {c}.begin(); it != {c}.end(); ++it)"):
                    self.element.call_destroy(out, "*it")
            case "erase":
                with out.block(f"for (auto it = {c}.begin(); it != {c}.end(); it = {c}.erase(it))"):
                    self.element.call_destroy(out, "*it")
            case "pop":
                with out.block(f"while (!{c}.empty())"):
                    self._pop(out, c)
            case "index":
                header = f"for (size_t k = {{}}; k < {c}.size(); k++)"
                with out.block(header.format(0), skipped_first=header.format(1)):
                    self.element.call_destroy(out, f"{c}[k]")


class Map(_Container):
    """A null element is as good as none, so `[]` may be used to look."""

    def __init__(self, unit, element):
        self.spelling = f"std::map<int, {element.type}>"
        super().__init__(unit, element)

    def _key(self):
        return self.unit.random.randrange(2)

    def addition(self, container, item):
        place = f"{container}[{self._key()}]"
        return f"{{ {self.element.type}added = {item}; {self.element.destroy}({place}); {place} = added; }}"

    def change(self, out, c):
        element, key = self.element, self._key()
        match self.unit.random.choice(["replace", "insert", "erase"]):
            case "replace":
                element.call_destroy(out, f"{c}[{key}]")
                out.line(f"{c}[{key}] = {element.make};", dropped_store="")
            case "insert":
                with out.block():
                    out.line(f"{element.type}offered = {element.make};")
                    with out.block(f"if (!{c}.insert({{{key}, offered}}).second)"):
                        element.call_destroy(out, "offered")
            case "erase":
                with out.block(f"if (auto it = {c}.find({key}); it != {c}.end())"):
                    element.call_destroy(out, "it->second")
                    out.line(f"{c}.erase(it);", dropped_store="")

    def drain(self, out, c):
        name, each = self.unit.random.choice([("entry", "entry.second"), ("[key, each]", "each")])
        with out.block(f"for (auto &{name} : {c})"):
            self.element.call_destroy(out, each)


class Owner(Kind):
    """A class with a container as its member."""

    destroy, is_deleted = "delete ", True

    def __init__(self, unit, element):
        super().__init__(unit)
        self.container = container = unit.random.choice([Sequence, Map])(unit, element)
        name = unit.global_name("Owner")
        self.type, self.make = f"{name} *", f"new {name}"
        with unit.definition(f"struct {name}", "};") as out:
            out.line(f"{container.name} items;")
            with out.block(f"{name}()"):
                container.add(out, "items", element.make)
            with out.block(f"~{name}()"):
                container.drain(out, "items")
            with out.block(f"void add({element.type}item)"):
                container.add(out, "items", "item")
            with out.block("void change()"):
                container.change(out, "items")

    def touch(self, out, variable, borrowed):
        out.line(f"{variable.pointer}->change();")

    def adoption(self, holder, item):
        return f"{holder.pointer}->add({item.pointer});" if item.kind is self.container.element else None
