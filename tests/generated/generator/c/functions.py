"""Functions, one for each way to pass ownership. Their bodies are written on demand, as calls to them are."""

from generator.c.kinds import Variable
from generator.c.statements import Body

MOST_HELPERS = 4
ENTRY_STATEMENTS = 7
HELPER_STATEMENTS = 2


class Library:
    def __init__(self, unit, kinds, body=Body):
        self.unit, self.kinds, self._new_body = unit, kinds, body
        self._written = {}
        self._begun = 0

    def write_entry(self):
        with self.unit.definition("int run(unsigned bits)") as out:
            body = self._new_body(self, out, ENTRY_STATEMENTS, bail="return 0;")
            for kind in self.kinds[-2:]:
                body.acquire(kind)
            body.statements(ENTRY_STATEMENTS)
            body.leave()

    def helper(self, role, kind):
        """The name of a function that plays `role` for `kind`, or None if there are enough functions."""
        if (role, kind) not in self._written and self._begun < MOST_HELPERS:
            self._begun += 1
            name = self.unit.global_name(role)
            getattr(self, f"_{role}")(name, kind)
            self._written[role, kind] = name
        return self._written.get((role, kind))

    def _body(self, out, bail, *parameters):
        body = self._new_body(self, out, HELPER_STATEMENTS, bail)
        body.variables += parameters
        body.statements(HELPER_STATEMENTS)
        return body

    def _borrow(self, name, kind):
        with self.unit.definition(f"static void {name}({kind.type}p, unsigned bits)") as out:
            self._body(out, "return;", Variable(kind, "p", owns=False)).release_from(0)

    def _consume(self, name, kind):
        with self.unit.definition(f"static void {name}({kind.type}p, unsigned bits)") as out:
            self._body(out, "return;", Variable(kind, "p")).release_from(0)

    def _offer(self, name, kind):
        """Takes its argument only if it returns 0."""
        with self.unit.definition(f"static int {name}({kind.type}p, unsigned bits)") as out:
            body = self._body(out, "return -1;", Variable(kind, "p", owns=False))
            body.maybe_leave()
            body.variables[0].owns = True
            body.release_from(0)
            out.line("return 0;", wrong_status="return -1;")

    def _produce(self, name, kind):
        with self.unit.definition(f"static {kind.type}{name}(unsigned bits)") as out:
            body = self._new_body(self, out, HELPER_STATEMENTS, f"return {kind.make};")
            out.line(f"return {self._result(body, kind)};")

    def _fetch(self, name, kind):
        """Fills its out-parameter only if it returns 0."""
        with self.unit.definition(f"static int {name}({kind.type}*out, unsigned bits)") as out:
            body = self._new_body(self, out, HELPER_STATEMENTS, "return -1;")
            body.maybe_leave()
            out.line(f"*out = {self._result(body, kind)};")
            out.line("return 0;", wrong_status="return -1;")

    def _result(self, body, kind):
        body.out.line(f"{kind.type}result = {kind.make};")
        body.variables.append(Variable(kind, "result"))
        body.statements(HELPER_STATEMENTS)
        body.release_from(1)
        return "result"
