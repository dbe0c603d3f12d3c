// Which of two containers owns, and containers inside containers.
#include <algorithm>
#include <array>
#include <iterator>
#include <list>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

struct T { int id; };
using Vector = std::vector<T *>;

class Indexed {
public:
    ~Indexed() { for (T *t : all_) delete t; }
    T *add(int id) { T *t = new T{id}; all_.push_back(t); index_[id] = t; recent_.push_back(t); return t; }
    void forget() { recent_.clear(); index_.clear(); }
    void remove(T *t) { index_.erase(t->id); recent_.remove(t); all_.erase(std::find(all_.begin(), all_.end(), t)); delete t; }
    void remove_if_there(T *t) { auto it = std::find(all_.begin(), all_.end(), t); if (it != all_.end()) { all_.erase(it); delete t; } }
    void remove_anyway(T *t) { auto it = std::find(all_.begin(), all_.end(), t); if (it != all_.end()) all_.erase(it); delete t; }
    void remove_by_value(T *t) { all_.erase(std::remove(all_.begin(), all_.end(), t), all_.end()); delete t; }
    void prune() { all_.erase(std::remove_if(all_.begin(), all_.end(), [](T *t) { if (t->id) return false; delete t; return true; }), all_.end()); }
    void swap_and_pop(size_t i) { delete all_[i]; all_[i] = all_.back(); all_.pop_back(); }
    void swap_then_pop(size_t i) { std::swap(all_[i], all_.back()); delete all_.back(); all_.pop_back(); }
    void erase_at(size_t i) { delete all_[i]; all_.erase(all_.begin() + i); }
    void replace(size_t i, T *t) { delete all_[i]; all_[i] = t; }
    void shrink(size_t n) { for (size_t i = n; i < all_.size(); i++) delete all_[i]; all_.resize(n); }
    void keep_even() { Vector kept; for (T *t : all_) if (t->id % 2) delete t; else kept.push_back(t); all_.swap(kept); }
    Vector sorted() const { Vector copy = all_; std::sort(copy.begin(), copy.end()); return copy; }
    Vector positive() const { Vector some; std::copy_if(all_.begin(), all_.end(), std::back_inserter(some), [](T *t) { return t->id > 0; }); return some; }
    Vector take() { return std::exchange(all_, {}); }
    void drop_later() { Vector doomed; doomed.swap(all_); for (T *t : doomed) delete t; }
    void absorb(Vector &other) { all_.insert(all_.end(), other.begin(), other.end()); other.clear(); }

private:
    Vector all_;
    std::map<int, T *> index_;
    std::list<T *> recent_;
};

int use_views()
{
    Indexed indexed;
    indexed.add(1);
    int total = indexed.sorted().size() + indexed.positive().size();
    for (T *t : indexed.take())
        delete t;
    return total;
}

class Careless {
public:
    ~Careless() { for (T *t : all_) delete t; }
    void add() { all_.push_back(new T); }
    void prune() { all_.erase(std::remove_if(all_.begin(), all_.end(), [](T *t) { return t->id; }), all_.end()); } // expect: leak
    void swap_and_pop(size_t i) { all_[i] = all_.back(); all_.pop_back(); } // expect: leak
    void replace(size_t i, T *t) { all_[i] = t; } // expect: leak
    void halve() { all_.resize(all_.size() / 2); } // expect: leak
    void cut(size_t n) { all_.erase(all_.begin() + n, all_.end()); } // expect: leak
    void assign(const Vector &other) { all_ = other; } // expect: leak
    void drop_later() { Vector doomed; doomed.swap(all_); } // expect: leak

private:
    Vector all_;
};

class Forgetful {
public:
    ~Forgetful() {} // expect: leak
    void add() { all_.push_back(new T); }

private:
    Vector all_;
};

void both_delete(int n)
{
    Vector owner, view;
    while (n--) {
        owner.push_back(new T);
        view.push_back(owner.back());
    }
    for (T *t : owner)
        delete t; // expect: double-free
    for (T *t : view)
        delete t; // also
} // also

static void fill(std::vector<Vector> &grid, int n)
{
    for (int row = 0; row < n; row++) {
        Vector cells;
        for (int column = 0; column < n; column++)
            cells.push_back(new T);
        grid.push_back(cells);
    }
}

void grid(int n) { std::vector<Vector> g; fill(g, n); for (auto &row : g) for (T *t : row) delete t; }
void grid_by_index(int n) { std::vector<Vector> g; fill(g, n); for (size_t i = 0; i < g.size(); i++) { for (size_t j = 0; j < g[i].size(); j++) delete g[i][j]; g[i].clear(); } }
void grid_popped(int n) { std::vector<Vector> g; fill(g, n); while (!g.empty()) { for (T *t : g.back()) delete t; g.pop_back(); } }
void grid_by_copy(int n) { std::vector<Vector> g; fill(g, n); for (auto row : g) for (T *t : row) delete t; }
void first_row_only(int n) { std::vector<Vector> g; fill(g, n); for (T *t : g[0]) delete t; } // expect: leak
void first_column_only(int n) { std::vector<Vector> g; fill(g, n); for (auto &row : g) delete row[0]; } // expect: leak
void rows_cleared(int n) { std::vector<Vector> g; fill(g, n); for (auto &row : g) row.clear(); } // expect: leak

static void release(Vector &v) { for (T *t : v) delete t; v.clear(); }

struct Topics {
    std::map<std::string, Vector> by_name;
    ~Topics() { for (auto &[name, listeners] : by_name) release(listeners); }
    void listen(const std::string &name) { by_name[name].push_back(new T); }
    void close(const std::string &name) { release(by_name[name]); by_name.erase(name); }
    void leave(const std::string &name) { auto &v = by_name[name]; delete v.back(); v.pop_back(); if (v.empty()) by_name.erase(name); }
    void abandon(const std::string &name) { by_name.erase(name); } // expect: leak
};

void boxed(int n)
{
    std::vector<Vector *> rows;
    while (n--) {
        rows.push_back(new Vector);
        rows.back()->push_back(new T);
    }
    for (Vector *row : rows) {
        for (T *t : *row)
            delete t;
        delete row;
    }
}

void boxed_shallowly(int n)
{
    auto *row = new Vector;
    while (n--)
        row->push_back(new T);
    delete row; // expect: leak
}

struct Named { std::string name; T *value; };

void structs(int n) { std::vector<Named> v; while (n--) v.push_back({"x", new T}); for (auto &each : v) delete each.value; }
void structs_kept(int n) { std::vector<Named> v; while (n--) v.push_back(Named{"x", new T}); v.clear(); } // expect: leak
void pairs(int n) { std::vector<std::pair<int, T *>> v; while (n--) v.emplace_back(n, new T); for (auto &[id, t] : v) delete t; }
void pairs_kept(int n) { std::vector<std::pair<int, T *>> v; while (n--) v.push_back(std::make_pair(n, new T)); } // expect: leak
void fixed() { std::array<T *, 2> a = {new T, new T}; for (T *t : a) delete t; }
void fixed_kept() { std::array<T *, 2> a{{new T, new T}}; } // expect: leak

void spliced(std::list<T *> &from)
{
    std::list<T *> to;
    to.splice(to.end(), from);
    for (T *t : to)
        delete t;
}
