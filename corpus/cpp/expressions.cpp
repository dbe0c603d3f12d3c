// flags: -std=c++20
#include <cstdlib>
#include <new>
#include <string>

namespace outer::inner {
struct T { int id = 0; };
T *make(int id = 0) { return new T{.id = id}; }
void drop(T *t) { delete t; }
void drop(T &t) { t.id = 0; }
void give(T *&out) { out = new T; }
void operator<<(T &, T *taken) { delete taken; }
}

using namespace outer::inner;

#define NEW new
#define DROP_ALL(p) delete[] p

void forms() { delete new int(1); delete[] new int[2]{}; delete[] new T[2][3]; ::delete ::new T; delete new (T); }
void macros() { int *p = NEW int[3]; DROP_ALL(p); }
void raw() { ::operator delete(::operator new(4)); }
void array_as_one() { delete new int[2]; } // expect: mismatched-free
void one_as_array() { delete[] new int(2); } // expect: mismatched-free
void new_then_free() { std::free(new int); } // expect: mismatched-free
void malloc_then_delete() { delete static_cast<int *>(std::malloc(4)); } // expect: mismatched-free

int nothrow() { T *a = new (std::nothrow) T; if (!a) return 1; delete a; return 0; }
int second_fails() { T *a = new (std::nothrow) T, *b = new (std::nothrow) T; if (!a || !b) return 1; delete a; delete b; return 0; } // expect: leak, leak

struct Owner { int *value = new int; ~Owner() { delete value; } };
void placed() { void *block = std::malloc(sizeof(Owner)); Owner *o = new (block) Owner; o->~Owner(); std::free(block); }
void on_the_stack() { alignas(Owner) char block[sizeof(Owner)]; (new (block) Owner)->~Owner(); }
void never_destroyed() { alignas(Owner) char block[sizeof(Owner)]; new (block) Owner; } // expect: leak
void deleted_in_place() { alignas(T) char block[sizeof(T)]; delete new (block) T; } // expect: invalid-free

struct Pooled {
    static void *operator new(std::size_t size) { return std::malloc(size); }
    static void operator delete(void *block) { std::free(block); }
};

void pooled() { delete new Pooled; }
void pooled_kept() { new Pooled; } // expect: leak
void passed_over() { ::delete new Pooled; } // expect: mismatched-free

void overloads() { T *t = make(); drop(*t); drop(t); }
void wrong_overload() { T *t = make(1); drop(*t); } // expect: leak
void operators(T &t) { t << make(); }
void references() { T *t, *&alias = t; give(alias); T &object = *t; delete &object; }
void given_twice() { T *t; give(t); give(t); delete t; } // expect: leak
void chosen(bool flag) { T *a = nullptr, *b = nullptr; (flag ? a : b) = make(); delete a; delete b; }

void declared() { if (T *t = make()) delete t; if (T *t = make(); t->id) delete t; else drop(t); while (T *t = make()) delete t; }
void declared_kept() { if (T *t = make(); t->id) delete t; } // expect: leak

template <bool Owns> void maybe(T *t) { if constexpr (Owns) delete t; }
template <class... Ts> void all(Ts *...ts) { (delete ts, ...); }
void templates() { T *t = make(); maybe<false>(t); maybe<true>(t); all(make(), new int); }

struct Two { T *first, *second; };
static Two two() { return {make(), make()}; }
void bound() { auto [a, b] = two(); delete a; delete b; }
void bound_kept() { auto [a, b] = two(); delete a; } // expect: leak
void plain_array() { T *ts[] = {make(), make()}; for (T *t : ts) delete t; }

void by_copy() { T *t = make(); [t] { delete t; }(); }
void by_reference() { T *t = nullptr; auto fill = [&] { t = make(); }; fill(); delete t; }
void by_initialiser() { auto done = [t = make()] { delete t; }; done(); }
void only_used() { T *t = make(); auto id = [=] { return t->id; }; id(); delete t; }
void as_pointer() { void (*done)(T *) = [](T *t) { delete t; }; done(make()); }
void never_called() { T *t = make(); auto done = [t] { delete t; }; } // expect: leak
void called_twice() { T *t = make(); auto done = [&] { delete t; }; done(); done(); } // expect: double-free

struct Holder {
    T *t = make();
    ~Holder() { [this] { delete t; }(); }
};

void captured_this() { Holder h; }

static T *global = make();
static std::string *name() { static std::string *text = new std::string("x"); return text; }
int statics() { return global->id + name()->size(); }

// A function that releases its argument on only some paths still says how.
static int *renewed(int *old, bool keep) {
    if (keep || *old > 0)
        return old;
    delete old; // also
    return new int(1);
}
void renews_new(bool keep) { delete renewed(new int(0), keep); }
void renews_an_array(bool keep) { delete renewed(new int[2](), keep); } // expect: mismatched-free

// A cast to a reference names the same object, whatever its type.
template <class U> U *address_of(U &object) {
    return reinterpret_cast<U *>(&const_cast<char &>(reinterpret_cast<const volatile char &>(object)));
}
void punned() { T *t = make(); delete address_of(*t); }
int punned_pointer() { T local, *t = &local; return (*address_of(t))->id; }
