// Code in places that are easy to pass over.
// flags: -std=c++20
#include <typeinfo>
#define LEAK { int *p = new int(1); (void)p; }
int val(int *p) { return *p; }

void local_class() { struct Local { void never_called() LEAK }; } // expect: leak
#define TWO_CLASSES struct { void f() {} } a; struct { void f() LEAK } b; a.f(); b.f();
void two_classes() { TWO_CLASSES } // expect: leak
template <int N> requires(N > 0) void constrained() {}
template <int N> requires(N <= 0) void constrained() LEAK // expect: leak
void both() { constrained<1>(); constrained<0>(); }

struct Shape { enum { SIDES }; virtual ~Shape() {} };
Shape *make() { return new Shape; }
const char *dynamic_type() { return typeid(*make()).name(); } // expect: leak
int enumerator() { return make()->SIDES; } // expect: leak
void scalar_destructor(int *p) { using T = int; (val(new int(1)), p)->~T(); } // expect: leak
void new_numbers() { delete[] new int[2]{val(new int(1)), 2}; } // expect: leak
void unevaluated() { decltype(val(new int)) n = sizeof val(new int); (void)noexcept(val(new int)); (void)n; }

struct Base { Base(int) {} };
struct Middle : virtual Base { Middle() : Base(0) {} };
struct Last : Middle { Last() : Base(val(new int(1))) {} }; // expect: leak

void drop(int) {}
void drop(char *p) { delete p; }
void (*const droppers[])(char *) = {drop};
void overload_in_table() { char *p = new char; droppers[0](p); delete p; } // expect: double-free

template <bool Frees> void handle(long *p) { if (Frees) delete p; }
struct Handlers { void (*keeps)(long *), (*frees)(long *); };
const Handlers handlers = {handle<0>, &handle<1>};
void instance_that_keeps() { long *p = new long; handlers.keeps(p); delete p; }
void instance_that_frees() { long *p = new long; handlers.frees(p); delete p; } // expect: double-free
