// A container constructs, copies, moves, assigns and destroys its elements with their own members.
#include <algorithm>
#include <array>
#include <deque>
#include <list>
#include <map>
#include <memory>
#include <utility>
#include <vector>

struct A { int *p = new int; }; // expect: leak
struct B { int *p = new int; }; // expect: leak
struct C { int *p = new int; }; // expect: leak
void looked_up() { std::map<int, A> m; m[1]; } // also
void resized() { std::vector<B> v; v.resize(2); } // also
void counted() { std::vector<C> v(2); } // also

struct Open { int *p = new int; };
void emptied() { std::vector<Open> v(2); for (auto &each : v) delete each.p; }

struct Shallow { int *p = new int; ~Shallow() { delete p; } }; // also
void grow() { std::vector<Shallow> v; v.emplace_back(); v.emplace_back(); } // expect: double-free
void outgrow() { std::vector<Shallow> v; v.reserve(1); v.emplace_back(); v.emplace_back(); } // expect: double-free
void copy() { std::vector<Shallow> v(2); auto w = v; } // expect: double-free
void assign() { std::list<Shallow> v(1), w; w = v; } // expect: double-free
void copy_map() { std::map<int, Shallow> m; m[1]; auto n = m; } // expect: double-free
void erase() { std::vector<Shallow> v(2); v.erase(v.begin()); } // expect: double-free
void reverse() { std::vector<Shallow> v(2); std::reverse(v.begin(), v.end()); } // expect: double-free
void enlarge() { std::vector<Shallow> v(1); v.resize(9); } // expect: double-free

void only_one() { std::vector<Shallow> v; v.emplace_back(); }
void reserved() { std::vector<Shallow> v; v.reserve(2); v.emplace_back(); v.emplace_back(); }
void reserved_for(int n) { std::vector<Shallow> v; v.reserve(n); for (int i = 0; i < n; i++) v.emplace_back(); } // known false: double-free escape the count is not compared with the room
void reserved_ten() { std::vector<Shallow> v; v.reserve(10); for (int i = 0; i < 10; i++) v.emplace_back(); } // known false: double-free escape likewise
void never_moved() { std::list<Shallow> l(2); l.emplace_back(); l.erase(l.begin()); }
void at_the_ends() { std::deque<Shallow> q(2); q.emplace_back(); q.pop_front(); }
void moved_whole() { std::vector<Shallow> v(2); auto w = std::move(v); w.pop_back(); }
void erase_last() { std::vector<Shallow> v(2); v.erase(v.end() - 1); }
void in_a_map() { std::map<int, Shallow> m; m[1]; m[2]; m.erase(1); }

struct Deep {
    int *p = new int;
    Deep() = default;
    Deep(const Deep &other) : p(new int(*other.p)) {}
    Deep &operator=(const Deep &other) { *p = *other.p; return *this; }
    ~Deep() { delete p; }
};
struct Moving {
    int *p = new int;
    Moving() = default;
    Moving(Moving &&other) noexcept : p(std::exchange(other.p, nullptr)) {}
    Moving &operator=(Moving &&other) noexcept { std::swap(p, other.p); return *this; }
    ~Moving() { delete p; }
};
struct Swapping {
    int *p = new int;
    Swapping() = default;
    Swapping(const Swapping &other) : p(new int) {}
    Swapping &operator=(Swapping other) { std::swap(p, other.p); return *this; }
    ~Swapping() { delete p; }
};
struct Tree { std::vector<Tree> children; Deep value; };

template <class T> void churn(std::vector<T> &v)
{
    v.emplace_back();
    v.emplace(v.begin());
    v.resize(5);
    v.erase(v.begin());
    std::reverse(v.begin(), v.end());
}
void deep() { std::vector<Deep> v(2); churn(v); auto w = v; }
void moving() { std::vector<Moving> v(2); churn(v); }
void swapping() { std::vector<Swapping> v(2); churn(v); auto w = v; }
void tree() { std::vector<Tree> v(2); churn(v); auto w = v; }

// It copies well, but is assigned member by member.
struct Half {
    int *p = new int;
    Half() = default;
    Half(const Half &other) : p(new int) {}
    ~Half() { delete p; } // also
};
void half_grown() { std::vector<Half> v(2); v.emplace_back(); }
void half_erased() { std::vector<Half> v(2); v.erase(v.begin()); } // expect: double-free, leak escape
