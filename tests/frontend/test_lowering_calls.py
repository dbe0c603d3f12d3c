"""Calls, builtins and atomics, as printed IR."""

from lowered import assert_ir


def test_records_by_value():
    assert_ir(
        "Pair f(Pair a) { Pair b = pair(); take(a); use(pair().text); return b; }",
        """
        function f(a)
          call ::pair() into &b
          copy &%1, a
          call ::take(&%1)
          end %1
          call ::pair() into &%2
          %3 = member &%2, Pair::text
          %4 = load ptr %3
          call ::use(%4)
          end %2
          copy return, &b
          return
        """,
    )


def test_temporaries_of_a_condition_end_on_both_edges():
    assert_ir(
        "void f(void) { if (pair().text) use(0); }",
        """
        function f()
          call ::pair() into &%1
          %2 = member &%1, Pair::text
          %3 = load ptr %2
          if %3 != 0 then b1 else b2
        b1:
          end %1
          call ::use(0)
          goto b3
        b2:
          end %1
          goto b3
        b3:
          return
        """,
    )


def test_function_pointers():
    assert_ir(
        """
        struct hooks { void (*drop)(const void *); };
        void f(struct hooks *h) { h->drop = &use; (*h->drop)(h); }
        """,
        """
        function f(h)
          %1 = member h, hooks::drop
          store %1, ::use
          %2 = member h, hooks::drop
          %3 = load %2
          call %3(h)
          return
        """,
    )


def test_old_style_function_called_before_it_is_declared():
    assert_ir(
        """
        f(a, b) char *a; { later(a); a = b; return; }
        void later(a) char *a; { undeclared(a); }
        """,
        """
        function later(a)
          call ::undeclared(a)
          return
        """,
    )


def test_variable_arguments():
    assert_ir(
        """
        #include <stdarg.h>
        void *f(int n, ...) {
            va_list l;
            va_start(l, n);
            n = va_arg(l, int);
            void *p = va_arg(l, void *);
            va_end(l);
            return p;
        }
        """,
        """
        function f(n, ...)
          %1 = ?
          n = %1
          %2 = opaque va_arg()
          p = %2
          return p
        """,
    )


def test_builtins():
    assert_ir(
        """
        void f(char *p, int n) {
            __builtin___memcpy_chk(p, __builtin_assume_aligned(p, 8), 1, 9);
            test(__builtin_constant_p(n++) + __builtin_popcount(7));
            __builtin_add_overflow(n, 1, p);
            __builtin_free(p);
        }
        """,
        """
        function f(p, n)
          call ::memcpy(p, p, 1)
          call ::test(3)
          %1 = ?
          store p, %1
          %2 = ?
          call ::free(p)
          return
        """,
    )


def test_atomic_counters():
    assert_ir(
        """
        #include <stdatomic.h>
        int f(atomic_int *a, int *b) { __sync_add_and_fetch(b, 1); return atomic_fetch_sub(a, 1); }
        """,
        """
        function f(a, b)
          %1 = load b
          %2 = %1 + 1
          store b, %2
          %3 = load a
          %4 = %3 - 1
          store a, %4
          return %3
        """,
    )


def test_atomic_pointers():
    assert_ir(
        """
        void f(void **slot, void **out) {
            __atomic_load(slot, out, 5);
            __atomic_store_n(slot, 0, 5);
            use(__atomic_exchange_n(slot, out, 5));
        }
        """,
        """
        function f(slot, out)
          %1 = load ptr slot
          store ptr out, %1
          store ptr slot, 0
          %2 = load ptr slot
          store ptr slot, out
          call ::use(%2)
          return
        """,
    )


def test_compare_and_exchange():
    assert_ir(
        "void f(void **slot, void *p) { if (!__sync_bool_compare_and_swap(slot, 0, p)) use(p); }",
        """
        function f(slot, p)
          %1 = load ptr slot
          if %1 == 0 then b1 else b2
        b1:
          store ptr slot, p
          goto b3
        b2:
          call ::use(p)
          goto b3
        b3:
          return
        """,
    )


def test_transparent_union_of_a_system_header():
    assert_ir(
        """
        #define _GNU_SOURCE
        #include <sys/socket.h>
        void f(struct sockaddr *address) { bind(0, address, 1); }
        """,
        """
        function f(address)
          call ::bind(0, address, 1)
          return
        """,
    )
