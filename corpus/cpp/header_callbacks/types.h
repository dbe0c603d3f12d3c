#include <functional>
#define LEAK { int *p = new int(1); (void)p; }
inline int val(int *p) { return *p; }

struct Key { int k; };
inline bool operator<(Key a, Key b) { LEAK return a.k < b.k; } // expect: leak
inline bool operator==(Key a, Key b) { LEAK return a.k == b.k; } // expect: leak
template <> struct std::hash<Key> {
    size_t operator()(Key key) const { LEAK return key.k; } // expect: leak
};

struct Inner {
    Inner() LEAK // expect: leak
    Inner(const Inner &) LEAK // expect: leak
    ~Inner() LEAK // expect: leak
};
struct Outer { Inner inner; };
struct Defaulted { int n = val(new int(1)); }; // expect: leak

struct Mutex {
    void lock() LEAK // expect: leak
    void unlock() {}
};

struct Step {
    int operator*() { return 0; }
    void operator++() {}
};
inline bool operator!=(Step, Step) { LEAK return false; } // expect: leak
struct Range {
    Step begin() { return {}; }
    Step end() { LEAK return {}; } // expect: leak
};

struct Job { void run() LEAK }; // expect: leak
struct Number { operator int() { LEAK return 1; } }; // expect: leak
struct Part { bool operator==(const Part &) const { LEAK return true; } }; // expect: leak

static int unread = val(new int(1)); // expect: leak
inline int shared = val(new int(1)); // expect: leak
