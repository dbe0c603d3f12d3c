#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

struct Failure {};
struct Timeout : Failure {};
void unknown();
static void check(int n) { if (n < 0) throw Timeout(); }
static void deeper(int n) { check(n); }
static void contained(int n) { try { check(n); } catch (const Failure &) {} }
static void never(int n) noexcept { check(n); }
static void again(int n) { try { check(n); } catch (...) { throw; } }

void thrown(int n) { int *p = new int; if (n) throw Failure(); delete p; } // expect: leak
void passed_through(int n) { int *p = new int; deeper(n); delete p; } // expect: leak
void rethrown(int n) { int *p = new int; again(n); delete p; } // expect: leak
void wrong_handler(int n) { int *p = new int; try { check(n); } catch (int) {} delete p; } // expect: leak
void within_try(int n) { try { int *p = new int; check(n); delete p; } catch (Failure &) {} } // expect: leak
void in_handler(int n) { int *p = new int; try { check(n); } catch (Failure &) { return; } delete p; } // expect: leak
void both_ways(int n) { int *p = new int; try { check(n); } catch (Failure &) { delete p; } delete p; } // expect: double-free
void elements(int n) { std::vector<int *> v{new int}; check(n); for (int *p : v) delete p; } // expect: leak
void parsed(const std::string &s) { int *p = new int; try { *p = std::stoi(s); delete p; } catch (const std::exception &) {} } // expect: leak

void not_known_to_throw() { int *p = new int; unknown(); int *q = new int; delete p; delete q; }
void caught_inside(int n) { int *p = new int; contained(n); never(n); delete p; }
void caught_as_base(int n) { int *p = new int; try { check(n); } catch (const Failure &) {} delete p; }
void cleaned_up(int n) { int *p = new int; try { check(n); } catch (...) { delete p; throw; } delete p; }
void unwound(int n) { std::unique_ptr<int> p(new int); check(n); }
void function_try(int n) try { std::unique_ptr<int> p(new int); check(n); } catch (...) {}

struct Guarded {
    explicit Guarded(int n) : value(new int) { check(n); }
    std::unique_ptr<int> value;
};

struct Raw {
    explicit Raw(int n) : value(new int) { check(n); } // expect: leak
    ~Raw() { delete value; }
    int *value;
};

void block_given_back(int n) { delete new Guarded(n); Raw raw(n); }

struct Bag {
    void add(int *item) { check(*item); items.push_back(item); }
    void replace(int n) { delete best; check(n); best = new int; }
    ~Bag() { for (int *item : items) delete item; delete best; } // also
    std::vector<int *> items;
    int *best = nullptr;
};

void refused(Bag &bag, int n) { bag.add(new int(n)); } // expect: leak
void left_dangling(int n) { Bag bag; bag.replace(1); bag.replace(n); } // expect: double-free
