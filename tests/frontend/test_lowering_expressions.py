"""Expressions, as printed IR."""

from lowered import assert_ir


def test_constants_fold_and_wrap():
    assert_ir(
        """
        enum { TWO = 2 };
        static const int debug = 0;
        void f(void) {
            test(TWO * sizeof(short) + (unsigned char)257 - (7 / -2) + (1 < 2 ? 'a' : test(0)) + debug);
            use((void *)-1);
            test(__builtin_offsetof(Node, next) + (long)&((Node *)0)->next);
        }
        """,
        """
        function f()
          call ::test(105)
          call ::use(-1)
          call ::test(0)
          return
        """,
    )


def test_undefined_arithmetic_is_not_folded():
    assert_ir(
        "int f(void) { return 1 / 0 + (1 << 99); }",
        """
        function f()
          %1 = 1 / 0
          %2 = 1 << 99
          %3 = %1 + %2
          return %3
        """,
    )


def test_floating_point_is_unknown():
    assert_ir(
        "int f(double d) { return d * 2.0; }",
        """
        function f(d)
          %1 = ?
          %2 = ?
          %3 = ?
          return %3
        """,
    )


def test_post_increment_keeps_the_old_value():
    assert_ir(
        "void f(int *p, int i) { p[i++] = 0; use(p--); }",
        """
        function f(p, i)
          %1 = i
          %2 = %1 + 1
          i = %2
          %3 = offset p, %1
          store %3, 0
          %4 = p
          %5 = offset %4, -1
          p = %5
          call ::use(%4)
          return
        """,
    )


def test_operand_is_copied_before_a_later_one_overwrites_it():
    assert_ir(
        """
        void g(void *, void *);
        void f(void *p, void *q) { g(p, p = q); }
        """,
        """
        function f(p, q)
          %1 = p
          p = q
          call ::g(%1, p)
          return
        """,
    )


def test_counter_in_memory():
    assert_ir(
        "int f(Node *n) { n->count++; return n->count -= 1; }",
        """
        function f(n)
          %1 = member n, node::count
          %2 = load %1
          %3 = %2 + 1
          store %1, %3
          %4 = member n, node::count
          %5 = load %4
          %6 = %5 - 1
          store %4, %6
          return %6
        """,
    )


def test_pointer_arithmetic():
    assert_ir(
        "long f(char *p, int i) { use(&*p + 0); use(&2[p]); return (p - i) - p; }",
        """
        function f(p, i)
          %1 = offset p, 0
          call ::use(%1)
          %2 = offset p, 2
          call ::use(%2)
          %3 = -i
          %4 = offset p, %3
          %5 = %4 distance p
          return %5
        """,
    )


def test_container_of():
    assert_ir(
        """
        #define container_of(p, T, m) ((T *)((char *)(p) - __builtin_offsetof(T, m)))
        Node *f(int *count) {
            use((char *)count - (unsigned long)&((Node *)0)->count);
            return container_of(count, Node, count);
        }
        """,
        """
        function f(count)
          call ::use(count)
          return count
        """,
    )


def test_anonymous_members():
    assert_ir(
        """
        struct s { union { int n; struct { char *p; }; }; };
        char *f(struct s *s) { return s->p; }
        """,
        """
        function f(s)
          %1 = member s, s::$1
          %2 = member %1, s.$1::$1
          %3 = member %2, s.$1.$1::p
          %4 = load ptr %3
          return %4
        """,
    )


def test_array_and_function_parameters_are_pointers():
    assert_ir(
        "void f(char *names[], int g(void)) { __typeof__(names) copy = names + g(); use(*copy); }",
        """
        function f(names, g)
          %1 = call g()
          %2 = offset names, %1
          copy = %2
          %3 = load ptr copy
          call ::use(%3)
          return
        """,
    )


def test_parameter_whose_address_is_taken():
    assert_ir(
        "void *f(void *p) { use(&p); return p; }",
        """
        function f(p@0)
          store ptr &p, p@0
          call ::use(&p)
          %1 = load ptr &p
          return %1
        """,
    )


def test_unevaluated_operands():
    assert_ir(
        "int f(int x) { __typeof__(test(1)) y = sizeof(test(2)) + sizeof(*&x); return y; }",
        """
        function f(x)
          y = 8
          return y
        """,
    )


def test_choices_made_at_compile_time():
    assert_ir(
        """
        typedef long Big;
        void f(long x, const Node *n) {
            _Generic(x, int: test(1), Big: test(2), default: test(3));
            _Generic(n, Node *: test(4), const Node *: test(5));
            _Generic(1.0, int: test(6), default: test(7));
            __builtin_choose_expr(0, test(8), test(9));
        }
        """,
        """
        function f(x, n)
          call ::test(2)
          call ::test(5)
          call ::test(7)
          call ::test(9)
          return
        """,
    )


def test_statement_expression():
    assert_ir(
        "void *f(void) { return ({ void *p = make(); p; }); }",
        """
        function f()
          %1 = call ::make()
          p = %1
          %2 = p
          end p
          return %2
        """,
    )


def test_or_else_evaluates_once():
    assert_ir(
        "void *f(void *p) { return make() ?: p; }",
        """
        function f(p)
          %1 = call ::make()
          if %1 != 0 then b1 else b2
        b1:
          %2 = %1
          goto b3
        b2:
          %2 = p
          goto b3
        b3:
          return %2
        """,
    )


def test_conversion_to_bool():
    assert_ir(
        "_Bool f(void *p) { return p; }",
        """
        function f(p)
          if p != 0 then b1 else b2
        b1:
          %1 = 1
          goto b3
        b2:
          %1 = 0
          goto b3
        b3:
          return %1
        """,
    )


def test_c23():
    assert_ir(
        "void *f(bool b) { auto p = make(); constexpr int n = 3; if (p == nullptr) return nullptr; return p; }",
        """
        function f(b)
          %1 = call ::make()
          p = %1
          n = 3
          if p != 0 then b1 else b2
        b1:
          return p
        b2:
          return 0
        """,
    )


def test_cast_to_union():
    assert_ir(
        """
        union u { int n; char *p; };
        void f(union u *u, char *p) { *u = (union u)p; }
        """,
        """
        function f(u, p)
          %2 = member &%1, u::p
          store ptr %2, p
          copy u, &%1
          end %1
          return
        """,
    )


def test_variable_length_array():
    assert_ir(
        "void f(int n) { char buffer[n++]; test(sizeof buffer); use(buffer); }",
        """
        function f(n)
          %1 = n + 1
          n = %1
          %2 = ?
          %3 = %2
          call ::test(%3)
          call ::use(&buffer)
          return
        """,
    )
