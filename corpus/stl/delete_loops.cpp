// A loop that deletes every element, in each usual spelling, and the same with its `delete` missing or doubled.
#include <algorithm>
#include <deque>
#include <forward_list>
#include <list>
#include <map>
#include <queue>
#include <set>
#include <stack>
#include <unordered_map>
#include <vector>

struct T { int id; };
static void destroy(T *t) { delete t; }
struct Deleter { template <class U> void operator()(U *u) const { delete u; } };

static std::vector<T *> some(int n)
{
    std::vector<T *> v;
    for (int i = 0; i < n; i++)
        v.push_back(new T{i});
    return v;
}

void range(int n) { auto v = some(n); for (T *t : v) delete t; v.clear(); }
void by_reference(int n) { auto v = some(n); for (auto &t : v) { delete t; t = nullptr; } }
void by_index(int n) { auto v = some(n); for (size_t i = 0; i < v.size(); ++i) delete v[i]; v.clear(); }
void by_at(int n) { auto v = some(n); for (int i = 0, size = v.size(); i != size; ++i) delete v.at(i); }
void backwards(int n) { auto v = some(n); for (int i = int(v.size()) - 1; i >= 0; --i) delete v[i]; }
void counting_down(int n) { auto v = some(n); for (size_t i = v.size(); i-- > 0;) delete v[i]; }
void by_iterator(int n) { auto v = some(n); for (auto it = v.begin(); it != v.end(); ++it) delete *it; v.clear(); }
void reversed(int n) { auto v = some(n); for (auto it = v.rbegin(); it != v.rend(); ++it) delete *it; }
void stepping(int n) { auto v = some(n); auto it = v.cbegin(); while (it != v.cend()) delete *it++; }
void free_functions(int n) { auto v = some(n); for (auto it = std::begin(v); it < std::end(v); it++) delete *it; }
void by_data(int n) { auto v = some(n); for (T **p = v.data(), **end = p + v.size(); p != end; ++p) delete *p; }
void by_lambda(int n) { auto v = some(n); std::for_each(v.begin(), v.end(), [](T *t) { delete t; }); }
void generic(int n) { auto v = some(n); std::for_each(v.begin(), v.end(), [](auto *t) { delete t; }); }
void by_function(int n) { auto v = some(n); std::for_each(v.begin(), v.end(), destroy); }
void by_functor(int n) { auto v = some(n); std::for_each(v.begin(), v.end(), Deleter()); }
void if_not_null(int n) { auto v = some(n); for (T *t : v) if (t) delete t; }
void if_not_empty(int n) { auto v = some(n); if (!v.empty()) { for (T *t : v) delete t; } }
void if_any(int n) { auto v = some(n); if (v.size() == 0) return; for (T *t : v) delete t; }
void erasing(int n) { auto v = some(n); for (auto it = v.begin(); it != v.end();) { delete *it; it = v.erase(it); } }
void erasing_all(int n) { auto v = some(n); for (T *t : v) delete t; v.erase(v.begin(), v.end()); }
void erasing_first(int n) { auto v = some(n); while (v.size()) { delete v[0]; v.erase(v.begin()); } }
void popping(int n) { auto v = some(n); while (!v.empty()) { T *t = v.back(); v.pop_back(); delete t; } }
void popping_after(int n) { auto v = some(n); while (v.size() > 0) { delete v.back(); v.pop_back(); } }
void swapping_out(int n) { auto v = some(n); for (T *t : v) delete t; std::vector<T *>().swap(v); }
void resizing(int n) { auto v = some(n); for (T *t : v) delete t; v.resize(0); }
void refilling(int n) { auto v = some(n); for (T *t : v) delete t; v = some(n); for (T *t : v) delete t; }

void no_delete(int n) { auto v = some(n); v.clear(); } // expect: leak
void no_loop(int n) { auto v = some(n); } // expect: leak
void only_looking(int n) { auto v = some(n); for (T *t : v) t->id++; } // expect: leak
void nulling(int n) { auto v = some(n); for (auto &t : v) t = nullptr; } // expect: leak, leak
void only_erasing(int n) { auto v = some(n); for (auto it = v.begin(); it != v.end();) it = v.erase(it); } // expect: leak
void only_popping(int n) { auto v = some(n); while (!v.empty()) v.pop_back(); } // expect: leak
void popping_blindly(int n) { auto v = some(n); while (!v.empty()) { T *t = v.back(); v.pop_back(); t->id++; } } // expect: leak
void wrong_end(int n) { auto v = some(n); while (!v.empty()) { delete v.front(); v.pop_back(); } } // expect: leak
void from_one(int n) { auto v = some(n); for (size_t i = 1; i < v.size(); ++i) delete v[i]; } // expect: leak
void all_but_last(int n) { auto v = some(n); for (size_t i = 0; i < v.size() - 1; ++i) delete v[i]; } // expect: leak
void only_some(int n) { auto v = some(n); for (T *t : v) if (t->id > 2) delete t; } // expect: leak
void breaking(int n) { auto v = some(n); for (T *t : v) { if (t->id > 2) break; delete t; } } // expect: leak
void twice(int n) { auto v = some(n); for (T *t : v) { delete t; delete t; } } // expect: double-free
void two_loops(int n) { auto v = some(n); for (T *t : v) delete t; for (T *t : v) delete t; } // expect: double-free
void popped_twice(int n) { auto v = some(n); while (!v.empty()) { T *t = v.back(); delete v.back(); v.pop_back(); delete t; } } // expect: double-free

void deque(int n) { std::deque<T *> q; while (n--) q.push_front(new T); while (!q.empty()) { delete q.front(); q.pop_front(); } }
void list(int n) { std::list<T *> l; while (n--) l.emplace_back(new T); for (auto it = l.begin(); it != l.end();) { delete *it; l.erase(it++); } }
void forward(int n) { std::forward_list<T *> l; while (n--) l.push_front(new T); for (T *t : l) delete t; }
void stack(int n) { std::stack<T *> s; while (n--) s.push(new T); for (; !s.empty(); s.pop()) delete s.top(); }
void queue(int n) { std::queue<T *> q; while (n--) q.push(new T); while (!q.empty()) { T *t = q.front(); q.pop(); delete t; } }
void heap(int n) { std::priority_queue<T *> q; while (n--) q.emplace(new T); while (q.size()) { delete q.top(); q.pop(); } }
void set(int n) { std::set<T *> s; while (n--) s.insert(new T); while (!s.empty()) { delete *s.begin(); s.erase(s.begin()); } }
void multimap(int n) { std::multimap<int, T *> m; while (n--) m.insert({n % 2, new T}); for (auto &[key, t] : m) delete t; }
void hashed(int n) { std::unordered_multimap<int, T *> m; while (n--) m.emplace(1, new T); for (auto entry : m) delete entry.second; }

void deque_kept(int n) { std::deque<T *> q; while (n--) q.push_front(new T); } // expect: leak
void stack_popped(int n) { std::stack<T *> s; while (n--) s.push(new T); while (!s.empty()) s.pop(); } // expect: leak
void set_cleared(int n) { std::set<T *> s; while (n--) s.insert(new T); s.clear(); } // expect: leak

void as_many_out_as_in() { std::vector<T *> v; v.push_back(new T); delete v.back(); v.pop_back(); }
void one_left() { std::vector<T *> v; v.push_back(new T); v.push_back(new T); delete v.back(); v.pop_back(); } // expect: leak
void listed() { std::vector<T *> v{new T, new T}; for (T *t : v) delete t; }
void listed_only() { std::vector<T *> v = {new T, new T}; } // expect: leak
void sized(int n) { std::vector<T *> v(n); for (int i = 0; i < n; i++) v[i] = new T; for (int i = 0; i < n; i++) delete v[i]; } // expect: leak escape
void sized_only(int n) { std::vector<T *> v(n, nullptr); for (auto &t : v) t = new T; } // expect: leak, leak escape
void arrays(int n) { std::vector<char *> v; while (n--) v.push_back(new char[8]); for (char *p : v) delete p; } // expect: mismatched-free
