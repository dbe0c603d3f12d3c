"""The kinds that hold any number of another kind."""

from generator.c.kinds import Kind, Text, Variable


class LinkedList(Kind):
    """It is known by its first node. Each node owns an element and the next node."""

    shallow = "free"

    def __init__(self, unit, element):
        super().__init__(unit)
        self.element = element
        tag, self.push, self.destroy = map(unit.global_name, ("node", "list_push", "list_free"))
        self.type = f"struct {tag} *"
        self.make = f"{self.push}({self.push}(NULL, {element.make}), {element.make})"
        with unit.definition(f"struct {tag}", "};") as out:
            out.line(f"{self.type}next;")
            out.line(f"{element.type}item;")
        with unit.definition(f"static {self.type}{self.push}({self.type}head, {element.type}item)") as out:
            out.line(f"{self.type}n = xmalloc(sizeof *n);")
            out.line("n->item = item;", dropped_store="n->item = NULL;")
            out.line("n->next = head;", dropped_store="n->next = NULL;")
            out.line("return n;")
        with unit.definition(f"static void {self.destroy}({self.type}head)") as out:
            if unit.chance(0.3):
                self._return_if_null(out, "head")
                out.release(f"{self.destroy}(head->next);")
                self._release_node(out, "head")
            else:
                with out.block("while (head)"):
                    self._pop(out, "head")

    def _release_node(self, out, node):
        self.element.call_destroy(out, f"{node}->item", dropped_release=None, forgotten_field="")
        out.release(f"free({node});")

    def _pop(self, out, head):
        rest = self.unit.local_name("rest")
        out.line(f"{self.type}{rest} = {head}->next;")
        self._release_node(out, head)
        out.line(f"{head} = {rest};", overwritten_owner=f"{head} = NULL;")

    def touch(self, out, variable, borrowed):
        head = variable.pointer
        match self.unit.random.choice(["walk", "push", "pop"]) if variable.movable else "walk":
            case "walk":
                node = self.unit.local_name("at")
                with out.block(f"for ({self.type}{node} = {head}; {node}; {node} = {node}->next)"):
                    out.line(f"use({node}->item);", consumed_not_borrowed=f"{self.element.destroy}({node}->item);")
            case "push":
                call = f"{self.push}({head}, {self.element.make});"
                out.line(f"{head} = {call}", dropped_store=call)
            case "pop":
                with out.block(f"if ({head}->next)"):
                    self._pop(out, head)

    def adoption(self, holder, item):
        if holder.movable and item.kind is self.element:
            return f"{holder.pointer} = {self.push}({holder.pointer}, {item.pointer});"
        return None


class Array(Kind):
    """A plain array of owning pointers, which loops fill and empty."""

    LENGTH = 3
    shallow = "free"

    def __init__(self, unit, element):
        super().__init__(unit)
        self.element = element
        new, self.destroy = map(unit.global_name, ("array_new", "array_free"))
        self.type, self.make = f"{element.type}*", f"{new}()"
        with unit.definition(f"static {self.type}{new}(void)") as out:
            out.line(f"{self.type}a = xmalloc({self.LENGTH} * sizeof *a);")
            self._fill(out, "a")
            out.line("return a;")
        with unit.definition(f"static void {self.destroy}({self.type}a)") as out:
            self._return_if_null(out, "a")
            self._empty(out, "a")
            out.release("free(a);")

    def _each(self, out):
        return out.block(f"for (int k = 0; k < {self.LENGTH}; k++)")

    def _fill(self, out, array):
        with self._each(out):
            out.line(f"{array}[k] = {self.element.make};")

    def _empty(self, out, array):
        with self._each(out):
            out.line(early_continue="if (k == 1) continue;", early_break="if (k == 1) break;")
            self.element.call_destroy(out, f"{array}[k]")

    def create(self, out, name):
        if self.unit.chance(0.6):
            return super().create(out, name)
        out.line(f"{self.element.type}{name}[{self.LENGTH}];")
        self._fill(out, name)
        return Variable(self, name, on_stack=True)

    def touch(self, out, variable, borrowed):
        place = f"{variable.pointer}[bits % {self.LENGTH}]"
        if self.unit.chance(0.5):
            out.line(f"use({place});", consumed_not_borrowed=f"{self.element.destroy}({place});")
        else:
            self.element.call_destroy(out, place)
            out.line(f"{place} = {self.element.make};", dropped_store="")

    def release(self, out, variable):
        if variable.on_stack:
            self._empty(out, variable.pointer)
        elif variable.nullable or self.unit.chance(0.5):
            super().release(out, variable)
        else:
            self._empty(out, variable.pointer)
            out.release(f"free({variable.pointer});")


class OwningBag(Kind):
    """The container with a spec, holding owners."""

    type, shallow = "bag *", "bag_free"

    def __init__(self, unit, element):
        super().__init__(unit)
        self.element = element
        new, self.destroy = map(unit.global_name, ("full_bag_new", "full_bag_free"))
        self.make = f"{new}()"
        with unit.definition(f"static bag *{new}(void)") as out:
            out.line("bag *b = bag_new();")
            self._put(out, "b")
            out.line("return b;")
        with unit.definition(f"static void {self.destroy}(bag *b)") as out:
            self._free_all(out, "b")

    def _put(self, out, bag):
        out.line(f"bag_put({bag}, {self.element.make});")

    def _free_all(self, out, bag):
        out.release(
            f"bag_free_all({bag}, (release){self.element.destroy});",
            wrong_destructor=f"bag_free({bag});",
            wrong_callback=f"bag_free_all({bag}, (release){self.element.shallow or 'use'});",
        )

    def create(self, out, name):
        if self.unit.chance(0.5):
            return super().create(out, name)
        out.line(f"bag *{name} = bag_new();")
        self._put(out, name)
        return Variable(self, name)

    def touch(self, out, variable, borrowed):
        bag = variable.pointer
        match self.unit.random.choice(["put", "take", "peek"]):
            case "put":
                self._put(out, bag)
            case "take":
                item = self.unit.local_name("item")
                take = f"{self.element.type}{item} = bag_take({bag});"
                out.line(take, peeked_not_taken=take.replace("bag_take", "bag_peek"))
                self.element.call_destroy(out, item)
            case "peek":
                out.line(f"use(bag_peek({bag}));", taken_not_peeked=f"use(bag_take({bag}));")

    def adoption(self, holder, item):
        return f"bag_put({holder.pointer}, {item.pointer});" if item.kind is self.element else None

    def release(self, out, variable):
        bag, item = variable.pointer, self.unit.local_name("item")
        match "call" if variable.nullable else self.unit.random.choice(["call", "callback", "loop"]):
            case "call":
                super().release(out, variable)
            case "callback":
                self._free_all(out, bag)
            case "loop":
                with out.block(f"for ({self.element.type}{item}; ({item} = bag_take({bag}));)"):
                    self.element.call_destroy(out, item, early_break=f"{self.element.destroy}({item}); break;")
                out.release(f"bag_free({bag});")


class BorrowingBag(Kind):
    """The same container, holding other people's strings."""

    type, make, destroy = "bag *", "bag_new()", "bag_free"

    def touch(self, out, variable, borrowed):
        out.line(f"bag_put({variable.pointer}, {borrowed});", owner_lent=f"bag_put({variable.pointer}, {Text.make});")

    def call_destroy(self, out, pointer, **faults):
        out.release(f"bag_free({pointer});", wrong_destructor=f"bag_free_all({pointer}, free);", **faults)
