"""The leak of a member, an element or a counted object is witnessed by a life that the program's code could have."""

import pytest

PARSER = "".join(f"if (ask({n})) d->fields[{n}] = ask(d->fields[{n + 1}]);" for n in range(60))
GLIB = """
    typedef struct _GSList GSList; struct _GSList { void *data; GSList *next; };
    GSList *g_slist_append(GSList *, void *); GSList *g_slist_last(GSList *); GSList *g_slist_reverse(GSList *);
    GSList *g_slist_delete_link(GSList *, GSList *); void g_slist_free_full(GSList *, void (*)(void *));
    struct log { GSList *lines; };
    void log_add(struct log *l) { l->lines = g_slist_append(l->lines, malloc(8)); }
    void log_end(struct log *l) { g_slist_free_full(l->lines, free); free(l); }"""


def confirmed(result):
    return {warning.function for warning in result.warnings if str(warning.rank) == "confirmed"}


def test_a_large_filler_reaches_the_holder_through_another_object(check):
    source = f"""
        struct data {{ char *title; int fields[64]; }};
        struct file {{ int open; struct data *d; }};
        int file_read(struct file *f) {{
            struct data *d = f->d;
            {PARSER}
            free(d->title);
            d->title = malloc(8);
            {PARSER}
            return 0;
        }}
        void file_close(struct file *f) {{ free(f->d); free(f); }}"""
    (warning,) = check(source).warnings
    assert (warning.function, str(warning.rank)) == ("file_close", "confirmed")
    supposed = [note.message for note in warning.path if note.message.startswith("suppose")]
    assert supposed == ["suppose that 'file_read' is called", "suppose that 'file_close' is called"]


def test_the_elements_of_a_global_array(check):
    source = """
        struct entry { char *name; };
        static struct entry *entries; static int count;
        void add(void) { if (count < 8) entries[count++].name = malloc(8); }
        void pop(void) { if (count) free(entries[--count].name); }
        void finish(void) { free(entries); entries = 0; count = 0; }"""
    assert "finish" in confirmed(check(source))


def test_a_count_that_runs_out(check):
    source = """
        struct Shared { int count = 1; bool deref() { return --count == 0; } };
        class Text {
            Shared *d;
        public:
            Text() : d(new Shared) {}
            Text(const Text &other) : d(other.d) { d->count++; }
            void assign(const Text &other) { other.d->count++; if (d->deref()) delete d; d = other.d; }
            ~Text() { if (d->deref()) {} }
        };"""
    assert confirmed(check(source, ".cpp")) == {"Text::~Text"}


@pytest.mark.parametrize("body", ["m.erase(k);", "auto it = m.find(k); if (it != m.end()) m.erase(it);", "m.clear();"])
def test_an_element_of_a_map(check, body):
    source = f"""
        #include <map>
        class Registry {{
            std::map<int, int *> m;
        public:
            ~Registry() {{ for (auto &entry : m) delete entry.second; }}
            void put(int k) {{ delete m[k]; m[k] = new int; }}
            void drop(int k) {{ {body} }}
        }};"""
    assert confirmed(check(source, ".cpp")) == {"Registry::drop"}


def test_the_only_link_of_a_list(check):
    source = f"""{GLIB}
        void log_trim(struct log *l) {{
            l->lines = g_slist_reverse(l->lines);
            GSList *last = g_slist_last(l->lines);
            if (last) l->lines = g_slist_delete_link(l->lines, last);
        }}"""
    assert confirmed(check(source)) == {"log_trim"}


def test_no_life_skips_a_caller_that_saves_the_member(check):
    source = """
        struct node { struct node *next; char *item; };
        struct stack { struct node *top; };
        void push(struct stack *s) {
            struct node *n = malloc(sizeof *n);
            if (n) { n->item = malloc(8); n->next = s->top; s->top = n; }
        }
        void pop(struct stack *s) { struct node *n = s->top; s->top = n->next; free(n); }
        void drain(struct stack *s) { while (s->top) { char *item = s->top->item; pop(s); free(item); } }"""
    assert not confirmed(check(source, all=True))


@pytest.mark.parametrize(("failure", "expected"), [("!f->name", set()), ("rand()", {"free_block"})])
def test_a_filler_that_gives_up_is_replayed_and_starts_no_life(check, failure, expected):
    source = f"""
        struct file {{ char *name; }};
        int rand(void), live;
        static void free_block(struct file *f) {{ live--; free(f); }}
        struct file *file_new(void) {{
            struct file *f = malloc(sizeof *f);
            if (!f) return 0;
            f->name = malloc(8);
            if ({failure}) {{ free_block(f); return 0; }}
            return f;
        }}
        void file_free(struct file *f) {{ free(f->name); free_block(f); }}"""
    assert confirmed(check(source)) == expected


def test_no_life_rests_on_a_flag_that_skipped_code_sets(check):
    source = """
        struct buffer { char *data; int owns; };
        void buffer_grow(struct buffer *b) { b->data = malloc(8); }
        void buffer_own(struct buffer *b) { b->owns = 1; buffer_grow(b); }
        void buffer_free(struct buffer *b) { if (b->owns) free(b->data); free(b); }"""
    assert not confirmed(check(source, all=True))


def test_no_life_repeats_a_function_that_is_only_called_on_a_new_object(check):
    source = """
        class File {
            char *name; int size;
            void read() { name = new char[size]; }
        public:
            File() : name(0), size(8) { read(); }
            ~File() { delete[] name; }
        };"""
    assert not confirmed(check(source, ".cpp", all=True))


def test_no_life_skips_the_caller_that_closes_a_descriptor(check):
    source = """
        int open(const char *, int, ...); int close(int);
        struct lock { int descriptor; };
        struct lock *lock(const char *path) {
            struct lock *held = malloc(sizeof *held);
            if (held) held->descriptor = open(path, 2);
            return held;
        }
        static void forget(struct lock *held) { free(held); }
        void unlock(struct lock *held) { close(held->descriptor); forget(held); }"""
    assert "forget" not in confirmed(check(source))
