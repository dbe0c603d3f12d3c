"""The body of one function.

It is correct because of two rules. A statement leaves every variable that was in scope owning what it should.
And whatever leaves a scope, by its end or by a jump, first releases that scope's variables, the youngest first.
"""

from contextlib import contextmanager

from generator.c.kinds import Text, Variable
from generator.program import INPUT_BITS

DEEPEST = 4


class Body:
    def __init__(self, library, out, budget, bail):
        self.library, self.unit, self.random, self.out = library, library.unit, library.unit.random, out
        self.budget = budget  # how many more statements may nest or acquire
        self.bail = bail  # a return statement that hands over none of the variables
        self.variables = []
        self.jumps = {bail: 0}  # a jump -> how many of the variables outlive it
        self.counters = []

    # Control flow

    def statements(self, most):
        for _ in range(self.random.randint((most + 1) // 2, most)):
            self._room_for_a_fault()
            choices = [self._touch, self._touch, self._lend, self._replace] if self.variables else []
            if not choices or (self.budget > 0 and self.out.depth < DEEPEST):
                choices += [self.acquire, self.acquire, self.maybe_leave]
            if self.budget > 0 and self.out.depth < DEEPEST:
                choices += self._nesting_statements()
            self.budget -= 1
            self.random.choice(choices)()

    def _nesting_statements(self):
        return [self._branch, self._loop, self._loop, self._switch, self._cleanup]

    def _room_for_a_fault(self):
        faults = {}
        for jump, outliving in self.jumps.items():
            if any(variable.owns for variable in self.variables[outliving:]):
                faults[f"early_{jump.split()[0].rstrip('();')}"] = f"if ({self._condition()}) {jump}"
        if victim := self._pick(each for each in self.variables if each.movable):
            faults["overwritten_owner"] = f"{victim.pointer} = {victim.kind.make};"
            faults["released_on_one_path"] = f"if ({self._condition()}) {victim.kind.destroy}({victim.pointer});"
        self.out.line(**faults)

    def _pick(self, candidates):
        candidates = list(candidates)
        return self.random.choice(candidates) if candidates else None

    def _condition(self):
        bits = f"(bits + {self.counters[-1]})" if self.counters else "bits"
        test = f"{bits} & {1 << self.random.randrange(INPUT_BITS)}"
        return test if self.unit.chance(0.7) else f"!({test})"

    def _up_to_three(self):
        return f"(bits >> {self.random.randrange(INPUT_BITS - 1)} & 3)"

    @contextmanager
    def _targets(self, *jumps):
        outer = self.jumps
        self.jumps = outer | dict.fromkeys(jumps, len(self.variables))
        yield
        self.jumps = outer

    def _scope(self, header="", footer="}"):
        outer = len(self.variables)
        with self.out.block(header, footer):
            if self.unit.chance(0.5):
                self.acquire()
            self.statements(2)
            self.release_from(outer)
        del self.variables[outer:]

    def leave(self):
        jump = self._pick(self.jumps)
        self.release_from(self.jumps[jump])
        self.out.line(jump)

    def maybe_leave(self):
        with self.out.block(f"if ({self._condition()})"):
            self.leave()

    def _branch(self):
        self._scope(f"if ({self._condition()})")
        if self.unit.chance(0.5):
            self._scope("else")

    def _loop(self):
        i, turns = self.unit.local_name("i"), self._up_to_three()
        form = self.random.choice(["for", "while", "do"])
        if form != "for":
            self.out.line(f"unsigned {i} = 0;")
        self.counters.append(i)
        with self._targets("break;", "continue;"):
            match form:
                case "for":
                    self._scope(f"for (unsigned {i} = 0; {i} < {turns}; {i}++)")
                case "while":
                    self._scope(f"while ({i}++ < {turns})")
                case "do":
                    self._scope("do", f"}} while (++{i} < {turns});")
        self.counters.pop()

    def _switch(self):
        with self.out.block(f"switch {self._up_to_three()}"), self._targets("break;"):
            for label in self.random.sample(["case 0:", "case 1: case 2:", "default:"], 2):
                self._scope(label)
                if self.unit.chance(0.8):
                    self.out.line("break;")

    def _cleanup(self):
        """Variables start as null and are filled one by one, and one label releases them all."""
        outer, label = len(self.variables), self.unit.local_name("cleanup")
        with self.out.block():
            pending = [self._declare_null(self._pick(self.library.kinds)) for _ in range(2)]
            self.variables += pending
            with self._targets(f"goto {label};"):
                for variable in pending:
                    with self.out.block(f"if ({self._condition()})"):
                        self.out.line(f"goto {label};", early_return=self.bail)
                    self.out.line(f"{variable.pointer} = {variable.kind.make};")
                self._scope()
            self.out.line(f"{label}:;")
            self.release_from(outer)
        del self.variables[outer:]

    # Gaining ownership

    def _helper(self, role, kind):
        """What writes a call to a helper, or None. The call scrambles the bits, so that the two branch apart."""
        name = self.library.helper(role, kind)
        bits = f"bits * {self.random.randrange(3, 1 << INPUT_BITS, 2)}"
        return name and (lambda *arguments: f"{name}({', '.join([*arguments, bits])})")

    def _declare_null(self, kind):
        variable = Variable(kind, self.unit.local_name("v"), nullable=True)
        self.out.line(f"{kind.type}{variable.pointer} = NULL;")
        return variable

    def acquire(self, kind=None):
        kind = kind or self._pick(self.library.kinds)
        way = self.random.choice(["create", "create", "create", "produce", "fetch", "maybe", "malloc"])
        if way == "maybe":
            variable = self._declare_null(kind)
            with self.out.block(f"if ({self._condition()})"):
                self.out.line(f"{variable.pointer} = {kind.make};")
            self.variables.append(variable)
            return
        variable = Variable(kind, name := self.unit.local_name("v"))
        if way == "produce" and (produce := self._helper(way, kind)):
            self.out.line(f"{kind.type}{name} = {produce()};")
        elif way == "fetch" and (fetch := self._helper(way, kind)):
            self.out.line(f"{kind.type}{name} = NULL;")
            with self.out.block(f"if ({fetch(f'&{name}')} != 0)"):
                self.leave()
        elif way == "malloc" and isinstance(kind, Text):
            self.out.line(f"char *{name} = malloc(8);")
            with self.out.block(f"if (!{name})", inverted_test=f"if ({name})"):
                self.leave()
        else:
            variable = kind.create(self.out, name)
        self.variables.append(variable)

    # Keeping it

    def _touch(self):
        index = self.random.randrange(len(self.variables))
        variable = self.variables[index]
        lender = self._pick(each for each in self.variables[:index] if isinstance(each.kind, Text))
        borrowed = lender.pointer if lender else '"literal"'
        if variable.nullable:
            with self.out.block(f"if ({variable.pointer})"):
                variable.kind.touch(self.out, variable, borrowed)
        else:
            variable.kind.touch(self.out, variable, borrowed)

    def _lend(self):
        variable = self._pick(self.variables)
        pointer = variable.pointer
        if self.unit.chance(0.3):
            pointer = self._alias(variable)
        borrow = not variable.nullable and self._helper("borrow", variable.kind)
        wrong = None if variable.on_stack else f"{variable.kind.destroy}({pointer});"
        self.out.line(f"{borrow(pointer)};" if borrow else f"use({pointer});", consumed_not_borrowed=wrong)

    def _alias(self, variable):
        alias = self.unit.local_name("alias")
        self.out.line(f"{variable.kind.type}{alias} = {variable.pointer};")
        return alias

    def _replace(self):
        variable = self._pick(each for each in self.variables if each.movable)
        if variable is None:
            self._touch()
            return
        renewal = f"{variable.pointer} = {variable.kind.make};"
        if self.unit.chance(0.3):
            old = self._alias(variable)
            self.out.line(renewal, dropped_store="")
            variable.kind.call_destroy(self.out, old)
        else:
            self._release(variable)
            self.out.line(renewal, dropped_store="")

    # Giving it up

    def release_from(self, first):
        """Release the variables from this one on. They stay in scope, for the sake of the other paths."""
        for variable in reversed(self.variables[first:]):
            if variable.owns:
                self._release(variable)

    def _release(self, variable):
        kind, pointer = variable.kind, variable.pointer
        way = self.random.choice(["plain", "plain", "consume", "offer", "adopt", "adopt", "alias", "branch"])
        if variable.on_stack or (variable.nullable and way not in ("alias", "branch")):
            way = "plain"
        if way == "consume" and (consume := self._helper(way, kind)):
            self.out.release(f"{consume(pointer)};", borrowed_not_consumed=f"use({pointer});")
        elif way == "offer" and (offer := self._helper(way, kind)):
            call = offer(pointer)
            with self.out.block(f"if ({call} != 0)", inverted_test=f"if ({call} == 0)", ignored_status=f"{call};"):
                kind.release(self.out, variable)
        elif way == "adopt" and (adoption := self._adoption(variable)):
            self.out.release(adoption, released_after_giving=f"{adoption} {kind.destroy}({pointer});")
        elif way == "alias":
            alias = self._alias(variable)
            both = f"{kind.destroy}({alias}); {kind.destroy}({pointer});"
            kind.call_destroy(self.out, alias, released_by_both_names=both)
        elif way == "branch" and self.out.depth < DEEPEST:
            for header in (f"if ({self._condition()})", "else"):
                with self.out.block(header):
                    self._release(variable)
        else:
            kind.release(self.out, variable)

    def _adoption(self, item):
        """Only an older variable can take it, because the younger ones may be gone."""
        older = self.variables[: self.variables.index(item)]
        offers = (holder.kind.adoption(holder, item) for holder in reversed(older) if not holder.nullable)
        return next(filter(None, offers), None)
