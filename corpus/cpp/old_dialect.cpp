// flags: -std=c++98
#include <map>
#include <memory>
#include <vector>

struct T { int id; };

static std::auto_ptr<T> make() { return std::auto_ptr<T>(new T); }
static void sink(std::auto_ptr<T>) {}

void passed_on() { std::auto_ptr<T> a = make(), b; b = a; a = make(); sink(b); sink(make()); }
void released() { make().release(); } // expect: leak
void deleted_too() { std::auto_ptr<T> a(new T); delete a.get(); } // expect: double-free

struct Shallow {
    Shallow() : value(new int) {}
    ~Shallow() { delete value; }
    int *value;
};

static Shallow made() { return Shallow(); }
void copies_are_elided() { Shallow s = made(); }

static std::vector<T *> some(int n)
{
    std::vector<T *> v;
    while (n--)
        v.push_back(new T);
    return v;
}

void iterated(int n)
{
    const std::vector<T *> v = some(n);
    for (std::vector<T *>::const_iterator it = v.begin(), end = v.end(); it != end; ++it)
        delete *it;
}

void assigned(int n) { std::vector<T *> v; v = some(n); } // expect: leak
