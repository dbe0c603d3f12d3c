// Algorithms call what they are given, and a `std::function` only borrows what its closure captures.
#include <algorithm>
#include <functional>
#include <list>
#include <numeric>
#include <vector>

void unknown(int *);
static void look(int *) {}

void captured() { int *p = new int; std::function<void()> f = [p] { *p = 1; }; f(); } // expect: leak
void lent_on() { int *p = new int; std::function<void()> f = [p] { look(p); }; f(); } // expect: leak
void captured_and_deleted() { int *p = new int; std::function<void()> f = [p] { *p = 1; }; f(); delete p; }
void deleted_inside() { int *p = new int; std::function<void()> f = [p] { delete p; }; f(); } // expect: leak escape
void handed_on() { std::vector<int *> v; int *p = new int; std::function<void()> f = [p, &v] { v.push_back(p); }; f(); for (int *q : v) delete q; } // expect: leak escape

struct Setter { int *p; void operator()() { *p = 1; } };
void functor() { int *p = new int; std::function<void()> f = Setter{p}; f(); } // expect: leak

using Numbers = std::vector<int>;
#define UNLESS_CALLED(call) bool hit = false; int *p = new int; call; if (hit) return; delete p
void any(Numbers &v) { UNLESS_CALLED(std::any_of(v.begin(), v.end(), [&](int) { return hit = true; })); } // expect: leak
void found(Numbers &v) { UNLESS_CALLED(std::find_if(v.begin(), v.end(), [&](int) { return hit = true; })); } // expect: leak
void sorted(Numbers &v) { UNLESS_CALLED(std::sort(v.begin(), v.end(), [&](int a, int b) { hit = true; return a < b; })); } // expect: leak
void listed(std::list<int> &l) { UNLESS_CALLED(l.sort([&](int a, int b) { hit = true; return a < b; })); } // expect: leak
void summed(Numbers &v) { UNLESS_CALLED(std::accumulate(v.begin(), v.end(), 0, [&](int a, int) { hit = true; return a; })); } // expect: leak
void searched(Numbers &v) { UNLESS_CALLED(std::binary_search(v.begin(), v.end(), 0, [&](int, int) { return hit = true; })); } // expect: leak
void untouched(Numbers &v) { UNLESS_CALLED(std::any_of(v.begin(), v.end(), [&](int n) { return n == *p; })); }

void counted_away() { std::vector<int *> v{new int}; std::count_if(v.begin(), v.end(), [](int *p) { delete p; return true; }); }
void twice() { std::vector<int *> v{new int}; std::count_if(v.begin(), v.end(), [](int *p) { delete p; return true; }); delete v[0]; } // expect: double-free
void ordered() { std::vector<int *> v{new int(2), new int(1)}; std::sort(v.begin(), v.end(), [](int *a, int *b) { return *a < *b; }); for (int *p : v) delete p; }
void picked()
{
    std::vector<int *> v{new int(2), new int(1)};
    auto it = std::find_if(v.begin(), v.end(), [](int *p) { return *p == 1; });
    if (it != v.end()) {
        delete *it;
        v.erase(it);
    }
    for (int *p : v)
        delete p;
}
