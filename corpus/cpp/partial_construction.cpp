// If the initialisation of a member or an element throws, the earlier ones are destroyed.
#include <tuple>
#include <utility>
#include <vector>

struct Name {
    Name() : text(new int(1)) {}
    Name(const Name &other) : text(new int(*other.text)) {}
    ~Name() { delete text; }
    int *text;
};

struct Item {
    explicit Item(int n) : count(n) {}
    Item(const Item &other) : count(other.count) { if (count > 0) throw 1; }
    int count;
};

struct Entry { Name name; Item item; };
struct Nested { Entry first; Entry second; };
struct Defaulted { Name name{}; Item item; };
struct Derived : Name { Item item; };
struct Raw { int *text; Item item; };
static Name checked(int n) { if (n < 0) throw 1; return Name(); }

int pair(const Name &a, const Item &b) { std::pair<const Name, Item> p(a, b); return p.second.count; }
int tuple(const Name &a, const Item &b) { std::tuple<Name, Name, Item> t(a, a, b); return std::get<2>(t).count; }
int copied_pair(const std::pair<Name, Item> &p) { std::pair<Name, Item> q(p); return q.second.count; }
int aggregate(const Name &a, const Item &b) { Entry e{a, b}; return e.item.count; }
int copied(const Entry &e) { Entry f(e); return f.item.count; }
int nested(const Name &a, const Item &b) { Nested n{{a, b}, {a, b}}; return n.first.item.count; }
int defaulted(const Item &b) { Defaulted d{.item = b}; return d.item.count; }
int base(const Name &a, const Item &b) { Derived d{a, b}; return d.item.count; }
int array(int n) { Name names[] = {Name(), checked(n)}; return *names[0].text; }
int list(int n) { std::vector<Name> names{Name(), checked(n)}; return *names[0].text; }
void on_heap(const Name &a, const Item &b) { delete new Entry{a, b}; }
int complete(const Name &a, const Item &b, int n) { return (Entry{a, b}, *checked(n).text); }

// Nothing destroys what a plain pointer holds.
void raw(const Item &b) { Raw r{new int, b}; delete r.text; } // expect: leak
void raw_pair(const Item &b) { std::pair<int *, Item> p(new int, b); delete p.first; } // expect: leak
