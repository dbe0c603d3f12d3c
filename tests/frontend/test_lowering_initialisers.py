"""Initialisers, as printed IR."""

from lowered import assert_ir


def test_elided_braces():
    assert_ir(
        "void f(char *p) { Pair pairs[2] = { p, 1, 2, p }; }",
        """
        function f(p)
          zero &pairs
          %1 = offset &pairs, 0
          %2 = member %1, Pair::text
          store ptr %2, p
          %3 = offset &pairs, 1
          %4 = member %3, Pair::text
          store ptr %4, p
          return
        """,
    )


def test_filling_goes_on_after_a_designator():
    assert_ir(
        """
        struct s { Node node; char *a, *b; };
        void f(char *p) { struct s s = { .node.count = 1, p, .node = { 0 } }; }
        """,
        """
        function f(p)
          zero &s
          %1 = member &s, s::node
          %2 = member %1, node::count
          store %2, 1
          %3 = member &s, s::a
          store ptr %3, p
          %4 = member &s, s::node
          %5 = member %4, node::next
          store ptr %5, 0
          return
        """,
    )


def test_union_takes_one_element():
    assert_ir(
        """
        struct s { union { char *a; int n; }; char *b; };
        void f(char *p) { struct s s = { p, p }; }
        """,
        """
        function f(p)
          zero &s
          %1 = member &s, s::$1
          %2 = member %1, s.$1::a
          store ptr %2, p
          %3 = member &s, s::b
          store ptr %3, p
          return
        """,
    )


def test_whole_record_and_string_as_elements():
    assert_ir(
        """
        struct s { Pair pair; char name[4]; };
        void f(Pair *p) { struct s s = { *p, "ab" }; }
        """,
        """
        function f(p)
          zero &s
          %1 = member &s, s::pair
          copy %1, p
          %2 = member &s, s::name
          copy %2, "..."
          return
        """,
    )


def test_temporary_in_a_list():
    assert_ir(
        "void f(void) { Pair p = { pair().text }; }",
        """
        function f()
          zero &p
          call ::pair() into &%1
          %2 = member &%1, Pair::text
          %3 = load ptr %2
          %4 = member &p, Pair::text
          store ptr %4, %3
          end %1
          return
        """,
    )


def test_ranges_and_dimensions():
    assert_ir(
        "void f(char *p) { char *a[4] = { [1 ... 2] = p }, *b[3][3] = { [1][2] = p }; }",
        """
        function f(p)
          zero &a
          %1 = offset &a, 1
          %2 = offset &a, 2
          store ptr %1, p
          store ptr %2, p
          zero &b
          %3 = offset &b, 1
          %4 = offset %3, 2
          store ptr %4, p
          return
        """,
    )


def test_only_constant_numbers_are_left_out_of_arrays():
    assert_ir(
        "void f(void) { int a[] = { 1, test(0) }, n = { 2 }; }",
        """
        function f()
          zero &a
          %1 = call ::test(0)
          %2 = offset &a, 1
          store %2, %1
          n = 2
          return
        """,
    )


def test_compound_literal_lasts_to_the_end_of_its_block():
    assert_ir(
        "void f(void) { { use(&(Node){}); test(0); } }",
        """
        function f()
          zero &%1
          call ::use(&%1)
          call ::test(0)
          end %1
          return
        """,
    )


def test_static_variables():
    assert_ir(
        """
        int table[] = { 1, 2, 3 };
        char *tentative;
        extern char *elsewhere;
        static struct hook { int id; void *(*make)(void); } hooks[] = { { 1, make } };
        Node *first = &(Node){ .count = 1 };
        """,
        """
        function $initialiser@t.c()
          zero &::table
          store ptr &::tentative, 0
          zero &::hooks@t.c
          %1 = offset &::hooks@t.c, 0
          %2 = member %1, hook::make
          store %2, ::make
          zero &::%1@t.c
          %3 = member &::%1@t.c, node::count
          store %3, 1
          store ptr &::first, &::%1@t.c
          return
        """,
    )
