"""What C++ adds to a function's body: exceptions, smart pointers and lambdas."""

from generator.c.statements import Body


class CppBody(Body):
    def _nesting_statements(self):
        return [*super()._nesting_statements(), self._try]

    def _try(self):
        """Throwing is one more jump, out of the scope that is tried."""
        with self._targets(self.random.choice(["fail();", "throw Failure();"])):
            self._scope("try", "} catch (const Failure &) {}")

    def _release(self, variable):
        kind, pointer = variable.kind, variable.pointer
        way = self.random.choice(["usual"] * 4 + ["smart", "lambda"])
        if way == "smart" and kind.is_deleted and not variable.on_stack:
            owner = f"std::unique_ptr<{kind.type.removesuffix('*')}>({pointer})"
            self.out.release(f"{{ auto owner = {owner}; }}", released_not_reset=f"{owner}.release();")
        elif way == "lambda" and not variable.on_stack:
            self.out.release(f"[]({kind.type}doomed) {{ {kind.destroy}(doomed); }}({pointer});")
        else:
            super()._release(variable)
