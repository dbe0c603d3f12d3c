"""The step that loses an object must not rest on what the path has only guessed."""

BOX = """
    struct box { char *item; int state; };
    static int put(struct box *b, char *item) { if (%s) return 0; free(b->item); b->item = item; return 1; }
    void ignores(struct box *b) { put(b, malloc(1)); }
    void asks(struct box *b) { char *p = malloc(1); if (!put(b, p)) return; }"""


def confirmed(result):
    return {warning.function for warning in result.warnings if str(warning.rank) == "confirmed"}


def test_a_callee_does_not_refuse_on_a_guess_unless_its_caller_expects_that(check):
    assert confirmed(check(BOX % "b->state == 7")) == {"asks"}


def test_a_failed_allocation_is_a_reason_to_refuse(check):
    source = BOX.replace("free(b->item);", "free(scratch); free(b->item);").replace("{ if", "{ char *scratch; if", 1)
    assert confirmed(check(source % "b->state && !(scratch = malloc(1))")) >= {"asks", "ignores"}


def test_a_callee_does_not_allocate_on_the_guess_that_its_argument_is_null(check):
    source = """
        struct pool { int *spare; };
        static int *number(int *into) { if (!into) into = malloc(4); if (into) *into = 1; return into; }
        void reuses(struct pool *pool) { number(pool->spare); }
        void allocates(void) { number(0); }"""
    assert confirmed(check(source)) == {"allocates"}


def test_a_new_object_is_not_what_an_unknown_pointer_points_to(check):
    source = """
        struct key { char *secret; };
        void shake(struct key *);
        void generate(struct key *k) {
            char *secret = malloc(1);
            shake(k);
            if (secret != k->secret) free(secret);
        }"""
    assert not check(source).warnings


def test_main_owes_nothing_when_it_returns_a_failure(check):
    source = "int main(void) { char *p = malloc(1); if (ask(0)) return %d; free(p); return 0; }"
    assert not check(source % 1).warnings
    assert [str(warning.rank) for warning in check(source % 1, all=True).warnings] == ["escape"]
    assert confirmed(check(source % 0)) == {"main"}


def test_a_subscript_finds_its_key_unless_the_map_is_empty(check):
    source = """
        #include <map>
        struct Entry { int *count; Entry() : count(nullptr) {} };
        void knows(std::map<int, Entry> &entries) { ++*entries[1].count; }
        void empty() { std::map<int, Entry> entries; ++*entries[1].count; }"""
    assert confirmed(check(source, ".cpp")) == {"empty"}


def test_a_number_that_one_callee_filled_is_not_changed_by_the_next(check):
    large = "".join(f"if (ask({n})) *out += ask({n});" for n in range(80))
    source = f"""
        static int total;
        static void read_kind(int *out) {{ *out = 0; {large} }}
        static void add(int *out) {{ {large} }}
        void f(void) {{
            int kind;
            read_kind(&kind);
            char *p = kind == 3 ? malloc(1) : 0;
            add(&total);
            if (kind == 3) free(p);
        }}"""
    assert not confirmed(check(source))


def test_a_filler_that_also_returns_its_object_leaves_it_to_the_caller(check):
    source = """
        struct server { char *current; };
        char *next(struct server *s) { return s->current = malloc(1); }
        void drop(struct server *s) { free(s->current); s->current = 0; }
        void end(struct server *s) { free(s); }"""
    assert not confirmed(check(source))


def test_a_destroyer_that_delegates_is_not_blamed_for_a_guessed_state(check):
    large = "".join(f"if (ask({n})) d->counts[{n}] = ask({n});" for n in range(80))
    source = f"""
        struct decoder {{ char *buffer; int is_started; int counts[80]; }};
        void fill(struct decoder *d) {{ free(d->buffer); d->buffer = malloc(1); }}
        int finish(struct decoder *d) {{ if (!d->is_started) return 0; {large} free(d->buffer); return 1; }}
        void end(struct decoder *d) {{ finish(d); free(d); }}"""
    assert not confirmed(check(source))


def test_an_output_that_its_own_call_overwrites_is_not_refuted(check):
    source = """
        static void two(char **a, char **b) { *a = malloc(1); *b = malloc(1); }
        int main(void) { char *p; two(&p, &p); free(p); }"""
    [warning] = check(source, all=True).warnings
    assert str(warning.rank) != "refuted"


def test_a_destructor_does_not_guess_which_member_of_a_union_is_in_use(check):
    source = """
        #include <string>
        struct Address {
            std::string protocol;
            union { int *port; char *path; } resolved;
            Address(const std::string &name) : protocol(name) { resolved.port = nullptr; }
            ~Address() { if (protocol == "tcp") delete resolved.port; if (protocol == "ipc") delete resolved.path; }
        };
        void bind(const std::string &protocol) {
            if (protocol != "ipc") return;
            Address *address = new Address(protocol);
            address->resolved.path = new char;
            delete address;
        }"""
    assert not [each for each in check(source, ".cpp").warnings if str(each.rank) == "confirmed"]
