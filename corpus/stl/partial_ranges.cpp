// Loops and algorithms that leave elements out, beside their twins that leave out none.
#include <algorithm>
#include <list>
#include <map>
#include <vector>

using Ints = std::vector<int *>;
static void destroy(int *p) { delete p; }

static Ints some(int n)
{
    Ints v;
    for (int i = 0; i < n; i++)
        v.push_back(new int);
    return v;
}

void from_one() { Ints v{new int, new int}; for (size_t i = 1; i < v.size(); i++) delete v[i]; } // expect: leak
void skipping() { Ints v{new int, new int}; for (auto i = v.begin() + 1; i != v.end(); ++i) delete *i; } // expect: leak
void short_end() { Ints v{new int, new int}; for (auto i = v.begin(); i != v.end() - 1; ++i) delete *i; } // expect: leak
void part() { Ints v{new int, new int}; std::for_each(v.begin(), v.begin() + 1, [](int *p) { delete p; }); } // expect: leak
void constant() { Ints v{new int, new int, new int}; for (int i = 0; i < 2; i++) delete v[i]; } // expect: leak
void half() { Ints v{new int, new int}; for (size_t i = 0; i < v.size() / 2; i++) delete v[i]; } // expect: leak
void striding(int n) { auto v = some(n); for (size_t i = 0; i < v.size(); i += 2) delete v[i]; } // expect: leak
void ahead(int n) { auto v = some(n); for (size_t i = 0; i + 1 < v.size(); i++) delete v[i]; } // expect: leak
void down_to_one(int n) { auto v = some(n); for (int i = v.size() - 1; i > 0; i--) delete v[i]; } // expect: leak
void reversed(int n) { auto v = some(n); for (auto i = v.rbegin() + 1; i < v.rend(); ++i) delete *i; } // expect: leak
void cursor(int n) { auto v = some(n); for (int **p = v.data() + 1; p < v.data() + v.size(); p++) delete *p; } // expect: leak
void leaving_one(int n) { auto v = some(n); while (v.size() > 1) { delete v.back(); v.pop_back(); } } // expect: leak
void meeting(int n) { auto v = some(n); for (size_t i = 0; i < v.size(); i++) { delete v[i]; v.erase(v.begin() + i); } } // expect: leak
void other_count(int n, int m) { auto v = some(n); for (int i = 0; i < m; i++) delete v[i]; } // expect: leak
void some_pops(int n, int m) { auto v = some(n); while (m--) { delete v.back(); v.pop_back(); } } // expect: leak
void stale_count() { Ints v{new int}; size_t n = v.size(); v.push_back(new int); for (size_t i = 0; i < n; i++) delete v[i]; } // expect: leak
void next() { std::list<int *> l{new int, new int}; std::for_each(std::next(l.begin()), l.end(), destroy); } // expect: leak
void first_n() { Ints v{new int, new int}; std::for_each_n(v.begin(), 1, destroy); } // expect: leak
void copied_in_part() { Ints v{new int, new int}; Ints w(v.begin(), v.end() - 1); for (int *p : w) delete p; } // expect: leak
void by_key() { std::map<int, int *> m; m[0] = new int; m[5] = new int; for (size_t i = 0; i < m.size(); i++) delete m[i]; } // expect: leak

void whole_constant() { Ints v{new int, new int}; for (int i = 0; i < 2; i++) delete v[i]; }
void whole_range() { Ints v{new int, new int}; std::for_each(v.begin(), v.begin() + 2, destroy); }
void whole_reversed() { Ints v{new int, new int}; std::for_each(v.rbegin(), v.rend(), destroy); }
void whole_array() { int *a[] = {new int, new int}; std::for_each(std::begin(a), std::end(a), destroy); }
void from_one_less(int n) { auto v = some(n); for (size_t i = 1; i <= v.size(); i++) delete v[i - 1]; }
void down_from_size(int n) { auto v = some(n); for (size_t i = v.size(); i > 0; i--) delete v[i - 1]; }
void down_by_iterator(int n) { auto v = some(n); for (auto i = v.end(); i != v.begin();) delete *--i; }
void counted_pops(int n) { auto v = some(n); for (size_t k = v.size(); k; k--) { delete v.back(); v.pop_back(); } }
void erasing_down(int n) { auto v = some(n); for (int i = v.size() - 1; i >= 0; i--) { delete v[i]; v.erase(v.begin() + i); } }
void first_apart() { Ints v{new int, new int}; delete v[0]; for (auto i = v.begin() + 1; i != v.end(); ++i) delete *i; } // expect: leak escape
void two_halves() { Ints v{new int, new int}; for (int i = 0; i < 1; i++) delete v[i]; for (int i = 1; i < 2; i++) delete v[i]; } // expect: leak escape
void counted_in(int n) { Ints v; for (int i = 0; i < n; i++) v.push_back(new int); for (int i = 0; i < n; i++) delete v[i]; } // expect: leak escape
void tail(Ints &v, size_t n) { for (size_t i = n; i < v.size(); i++) delete v[i]; v.resize(n); }

class Shelf {
public:
    void add() { items.push_back(new int); }
    ~Shelf() { for (size_t i = 1; i < items.size(); i++) delete items[i]; } // expect: double-free escape

private:
    Ints items;
};
void shelve() { Shelf shelf; shelf.add(); } // expect: leak

class Rack {
public:
    void add() { items.push_back(new int); }
    ~Rack() { for (size_t i = 0; i < items.size() / 2; i++) delete items[i]; } // expect: leak escape

private:
    Ints items;
};
void rack() { Rack rack; rack.add(); }
