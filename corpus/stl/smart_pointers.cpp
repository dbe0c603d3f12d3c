#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <tuple>
#include <vector>

struct T { int id; explicit T(int id = 0) : id(id) {} };
static void sink(std::unique_ptr<T> t) { t->id++; }
static std::unique_ptr<T> source() { return std::make_unique<T>(1); }

void scoped() { std::unique_ptr<T> p(new T); p->id++; }
void moved() { auto p = source(); auto q = std::move(p); sink(std::move(q)); }
void reset() { auto p = source(); p.reset(new T); p = source(); p = nullptr; }
void released() { auto p = source(); delete p.release(); }
void swapped() { auto p = source(); std::unique_ptr<T> q; p.swap(q); std::swap(p, q); }
void array() { std::unique_ptr<int[]> p(new int[4]); p[0] = 1; auto q = std::make_unique<T[]>(2); }
void file() { std::unique_ptr<FILE, int (*)(FILE *)> f(std::fopen("a", "r"), std::fclose); }
void by_lambda() { auto drop = [](void *p) { std::free(p); }; std::unique_ptr<void, decltype(drop)> p(std::malloc(1), drop); }
void in_vector(int n) { std::vector<std::unique_ptr<T>> v; while (n--) v.push_back(source()); v.emplace_back(new T); auto last = std::move(v.back()); v.pop_back(); v.clear(); }
void in_map(int k) { std::map<int, std::unique_ptr<T>> m; m[k] = source(); m.emplace(k, new T); m.erase(k); }

void dropped() { auto p = source(); p.release(); } // expect: leak
void dropped_element(std::vector<std::unique_ptr<T>> &v) { v.back().release(); v.pop_back(); } // expect: leak
void deleted_too() { auto p = source(); delete p.get(); } // expect: double-free
void two_owners() { T *t = new T; std::unique_ptr<T> p(t), q(t); } // expect: double-free
void not_an_array() { std::unique_ptr<long> p(new long[4]); } // expect: mismatched-free
void not_from_new() { std::unique_ptr<char> p(static_cast<char *>(std::malloc(1))); } // expect: mismatched-free
void on_the_stack() { T t; std::unique_ptr<T> p(&t); } // expect: invalid-free

struct Node { std::unique_ptr<Node> next; };

struct Chain {
    std::unique_ptr<Node> head;
    void push() { auto node = std::make_unique<Node>(); node->next = std::move(head); head = std::move(node); }
    void pop() { if (head) head = std::move(head->next); }
    ~Chain() { while (head) pop(); }
};

void shared() { auto p = std::make_shared<T>(1); auto q = p; std::weak_ptr<T> w = q; p.reset(); if (auto r = w.lock()) r->id++; }
void shared_from_unique() { std::shared_ptr<T> p = source(); std::vector<std::shared_ptr<T>> v(2, p); v.push_back(p); }
void shared_with_deleter() { std::shared_ptr<FILE> f(std::fopen("a", "r"), std::fclose); }
void shared_twice() { T *t = new T; std::shared_ptr<T> p(t), q(t); } // expect: double-free
void shared_again() { auto p = std::make_shared<T>(); std::shared_ptr<T> q(p.get()); } // expect: double-free
void shared_and_deleted() { T *t = new T; std::shared_ptr<T> p(t); delete t; } // expect: double-free
void shared_array() { std::shared_ptr<short> p(new short[4]); } // expect: mismatched-free

static std::optional<T *> maybe(int n) { if (n) return new T; return std::nullopt; }
void optional(int n) { if (auto t = maybe(n)) delete *t; }
void optional_kept(int n) { if (auto t = maybe(n)) (*t)->id++; } // expect: leak

static std::pair<T *, bool> attempt(int n) { if (n) return {new T, true}; return {nullptr, false}; }
void pair(int n) { auto [t, made] = attempt(n); if (made) delete t; }
void tied(int n) { T *t; bool made; std::tie(t, made) = attempt(n); delete t; }
void tuple() { auto both = std::make_tuple(new T, new int); delete std::get<0>(both); delete std::get<int *>(both); }
void half_a_tuple() { auto both = std::make_tuple(new T, new int); delete std::get<0>(both); } // expect: leak

void function() { std::function<T *()> make = [] { return new T; }; delete make(); }
void function_kept() { std::function<long *(int)> make = [](int) { return new long; }; make(1); } // expect: leak
void function_takes() { std::function<void(T *)> drop = [](T *t) { delete t; }; drop(new T); }
