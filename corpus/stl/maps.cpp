// Keys: what is displaced, what is not inserted, and what is erased.
#include <map>
#include <string>
#include <unordered_map>

struct T { int id; };
using Map = std::map<std::string, T *>;

#define REGISTRY(Name) struct Name { Map m; ~Name() { for (auto &entry : m) delete entry.second; }

REGISTRY(Replacing)
    void subscript(const std::string &k) { delete m[k]; m[k] = new T; }
    void spelled_twice(const char *k) { delete m[k]; m[k] = new T; }
    void by_reference(const std::string &k) { T *&slot = m[k]; delete slot; slot = new T; }
    void after_find(const std::string &k) { auto it = m.find(k); if (it != m.end()) delete it->second; m[k] = new T; }
    void in_place(const std::string &k) { auto it = m.find(k); if (it != m.end()) { delete it->second; it->second = new T; } else m.insert(std::make_pair(k, new T)); }
    void after_count(const std::string &k) { if (m.count(k)) delete m[k]; m[k] = new T; }
    void if_absent(const std::string &k) { if (m.find(k) == m.end()) m[k] = new T; }
    void if_null(const std::string &k) { if (!m[k]) m[k] = new T; }
    T *memoised(const std::string &k) { auto it = m.find(k); if (it == m.end()) it = m.emplace(k, new T).first; return it->second; }
    void if_inserted(const std::string &k) { T *t = new T; if (!m.insert({k, t}).second) delete t; }
    void decomposed(const std::string &k) { auto [it, added] = m.try_emplace(k, nullptr); if (!added) delete it->second; it->second = new T; }
    void erase_key(const std::string &k) { delete m[k]; m.erase(k); }
    void erase_found(const std::string &k) { auto it = m.find(k); if (it == m.end()) return; delete it->second; m.erase(it); }
    void erase_then_delete(const std::string &k) { T *t = m.at(k); m.erase(k); delete t; }
    T *release(const std::string &k) { auto it = m.find(k); if (it == m.end()) return nullptr; T *t = it->second; m.erase(it); return t; }
    void rename(const std::string &from, const std::string &to) { T *t = m[from]; m.erase(from); delete m[to]; m[to] = t; }
    void sweep() { for (auto it = m.begin(); it != m.end();) if (it->second->id) { delete it->second; it = m.erase(it); } else ++it; }
};

REGISTRY(Careless)
    void subscript(const std::string &k) { m[k] = new T; } // expect: leak
    void assigned(const std::string &k) { m.insert_or_assign(k, new T); } // expect: leak
    void in_place(const std::string &k) { auto it = m.find(k); if (it != m.end()) it->second = new T; } // expect: leak
    void inserted(const std::string &k) { m.insert({k, new T}); } // expect: leak
    void emplaced(const std::string &k) { T *t = new T; m.emplace(k, t); } // expect: leak
    void erase_key(const std::string &k) { m.erase(k); } // expect: leak
    void erase_found(const std::string &k) { auto it = m.find(k); if (it != m.end()) m.erase(it); } // expect: leak
    void cleared() { m.clear(); } // expect: leak
};

REGISTRY(Doubled) // also
    void twice(const std::string &k) { delete m[k]; delete m[k]; m.erase(k); } // expect: double-free
    void left_behind(const std::string &k) { delete m[k]; } // expect: double-free
};

// Keys that are plainly different displace nothing, though that is not proved.
static void define(std::unordered_map<std::string, T *> &m, const std::string &k) { m[k] = new T; } // expect: leak escape

void distinct(int n)
{
    std::unordered_map<std::string, T *> named;
    define(named, "one");
    define(named, "two");
    for (auto &entry : named)
        delete entry.second;
    std::map<int, T *> numbered;
    for (int i = 0; i < n; i++)
        numbered.emplace(i + 1, new T); // expect: leak escape
    for (auto &entry : numbered)
        delete entry.second;
}

void repeated()
{
    Map m;
    m["one"] = new T;
    m["two"] = new T;
    m["one"] = new T; // expect: leak
    for (auto &entry : m)
        delete entry.second;
}
