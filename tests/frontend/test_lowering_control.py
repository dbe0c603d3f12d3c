"""Conditions, statements and scopes, as printed IR."""

from lowered import assert_ir


def test_conditions_branch_directly():
    assert_ir(
        "void f(char *p, int n) { if (__builtin_expect(!!(p != 0 && (3 < n || !*p) ? 1 : 0), 0)) use(p); }",
        """
        function f(p, n)
          if p != 0 then b1 else b4
        b1:
          if n > 3 then b3 else b2
        b2:
          %1 = load p
          if %1 != 0 then b4 else b3
        b3:
          call ::use(p)
          goto b4
        b4:
          return
        """,
    )


def test_assignment_in_a_condition_tests_the_variable():
    assert_ir(
        "void f(void *p) { while ((p = make()) != 0) use(p); }",
        """
        function f(p)
          goto b1
        b1:
          %1 = call ::make()
          p = %1
          if p != 0 then b2 else b3
        b2:
          call ::use(p)
          goto b1
        b3:
          return
        """,
    )


def test_statement_expression_as_a_condition():
    assert_ir(
        "void f(int n) { if (({ int old = n; old == 1; })) use(0); }",
        """
        function f(n)
          old = n
          if old == 1 then b1 else b2
        b1:
          end old
          call ::use(0)
          goto b3
        b2:
          end old
          goto b3
        b3:
          return
        """,
    )


def test_constant_conditions_leave_no_edges():
    assert_ir(
        """
        void f(void) { do { if (0) test(1); } while (0); while (1 && "text") test(2); test(3); }
        """,
        """
        function f()
          goto b1
        b1:
          call ::test(2)
          goto b1
        """,
    )


def test_empty_endless_loop():
    assert_ir(
        "void f(void) { for (;;); }",
        """
        function f()
          goto b1
        b1:
          goto b1
        """,
    )


def test_for_clauses_are_told_apart_inside_macros():
    assert_ir(
        """
        #define FOR(start, condition, step) for (start; condition; step)
        void f(void) {
            FOR(, test(1), ) use("for (;;)");
            FOR(test(2), , ) break;
            FOR(, , test(3)) use(0);
        }
        """,
        """
        function f()
          goto b1
        b1:
          %1 = call ::test(1)
          if %1 != 0 then b2 else b3
        b2:
          call ::use("...")
          goto b1
        b3:
          call ::test(2)
          goto b4
        b4:
          call ::use(0)
          call ::test(3)
          goto b4
        """,
    )


def test_switch():
    assert_ir(
        """
        int f(int x) {
            switch (x) {
            default: return 0;
            case 1 + 1: test(1); __attribute__((fallthrough));
            case 5 ... 7: { int y = 2; break; }
            }
            return 1;
        }
        """,
        """
        function f(x)
          if x == 2 then b1 else b2
        b1:
          call ::test(1)
          goto b4
        b2:
          if x >= 5 then b3 else b5
        b3:
          if x <= 7 then b4 else b5
        b4:
          y = 2
          end y
          return 1
        b5:
          return 0
        """,
    )


def test_label_in_dead_code():
    assert_ir(
        "void f(void) { goto in; if (0) { test(1); in: test(2); } }",
        """
        function f()
          call ::test(2)
          return
        """,
    )


def test_variables_end_on_every_way_out():
    assert_ir(
        """
        void f(int n) {
            for (int i = 0; n;) {
                char *n = make();
                if (test(1)) break;
                if (test(2)) goto out;
                if (test(3)) return;
            }
        out:;
        }
        """,
        """
        function f(n)
          i = 0
          goto b1
        b1:
          if n != 0 then b2 else b9
        b2:
          %1 = call ::make()
          n@2 = %1
          %2 = call ::test(1)
          if %2 != 0 then b3 else b4
        b3:
          end n@2
          goto b9
        b4:
          %3 = call ::test(2)
          if %3 != 0 then b5 else b6
        b5:
          end i, n@2
          goto b10
        b6:
          %4 = call ::test(3)
          if %4 != 0 then b7 else b8
        b7:
          return
        b8:
          end n@2
          goto b1
        b9:
          end i
          goto b10
        b10:
          return
        """,
    )


def test_cleanup():
    assert_ir(
        """
        void drop(void *);
        #define AUTO __attribute__((cleanup(drop)))
        void *f(void) {
            AUTO void *a = 0, *b;
            { [[gnu::cleanup(drop)]] int c; }
            return a;
        }
        """,
        """
        function f()
          store ptr &a, 0
          call ::drop(&c)
          end c
          %1 = load ptr &a
          call ::drop(&b)
          call ::drop(&a)
          return %1
        """,
    )


def test_computed_goto():
    assert_ir(
        "void f(int i) { void *p = i ? &&a : &&b; goto *p; a: test(1); b: test(2); }",
        """
        function f(i)
          if i != 0 then b1 else b2
        b1:
          %1 = "..."
          goto b3
        b2:
          %1 = "..."
          goto b3
        b3:
          p = %1
          goto b4, b5
        b4:
          call ::test(1)
          goto b5
        b5:
          call ::test(2)
          return
        """,
    )


def test_local_labels():
    assert_ir(
        """
        #define SKIP() ({ __label__ end; goto end; test(0); end: test(1); })
        void f(void) { SKIP(); SKIP(); }
        """,
        """
        function f()
          call ::test(1)
          call ::test(1)
          return
        """,
    )


def test_assembly():
    assert_ir(
        """
        void f(int n, Node *p) { asm goto("" : "=r"(n), "=m"(p->count) : "r"(p) : : out); use(p); out:; }
        """,
        """
        function f(n, p)
          %1 = member p, node::count
          n = opaque asm(n, %1, p)
          goto b2, b1
        b1:
          call ::use(p)
          goto b2
        b2:
          return
        """,
    )
