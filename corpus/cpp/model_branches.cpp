// Tests and loops in models.
#include <memory>
struct Item { int n; };
namespace kit {
template <class T> struct Holder { Holder(T *); ~Holder(); void replace(T *); };
template <class T> int submit(T *, int flags);
template <class T> T *pick(T *, T *, bool first);
template <class T> void drop(T, bool is_pointer);
template <class T> void drop_times(T *, int count);
template <class T> void drop_either(T &, T &);
template <class T> void lend(T &, bool wanted);
}
using namespace kit;

void replaced() { Holder<Item> holder(new Item); holder.replace(nullptr); holder.replace(new Item); }
void taken() { submit(new Item, 5); }
void refused() { submit(new Item, 2); } // expect: leak
void asked(int flags) { Item *item = new Item; if (submit(item, flags) != 1) delete item; }
void taken_and_deleted() { Item *item = new Item; submit(item, 1); delete item; } // expect: double-free
void picked(bool first) { Item *item = new Item; delete pick(item, item, first); }
void picked_second() { Item *item = new Item; delete pick<Item>(item, nullptr, false); } // expect: leak
void dropped() { drop(3, false); drop(new Item, true); }
void dropped_twice() { drop_times(new Item, 2); } // expect: double-free
void dropped_either() { Holder<Item> holder(new Item); drop_either(holder, holder); } // expect: double-free
int lent(bool wanted) { auto owner = std::make_unique<Item>(); lend(owner, wanted); return wanted ? 0 : owner->n; }
