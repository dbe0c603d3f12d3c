// A template library whose insides are not read, described by models.
#include <cstddef>

namespace kit {
template <class T> class List {
public:
    List();
    List(const List &);
    ~List();
    void append(const T &value);
    T takeLast();
    T &at(int index);
    int count() const;
    bool isEmpty() const;
    void clear();
    T *begin();
    T *end();

private:
    void *hidden;
};

template <class T> class Scoped {
public:
    explicit Scoped(T *object);
    ~Scoped();
    T *take();
    T *operator->();

private:
    void *hidden;
};

template <class C> void deleteAll(C &container);
}  // namespace kit

struct Item {
    int weight;
};

void deletes_all() {
    kit::List<Item *> items;
    items.append(new Item);
    kit::deleteAll(items);
}

void deletes_by_index() {
    kit::List<Item *> items;
    items.append(new Item);
    for (int i = 0; i < items.count(); i++)
        delete items.at(i);
}

void drains() {
    kit::List<Item *> items;
    items.append(new Item);
    while (!items.isEmpty())
        delete items.takeLast();
}

void forgets() {
    kit::List<Item *> items;
    items.append(new Item);
    items.clear(); // expect: leak
}

void deletes_twice() {
    kit::List<Item *> items;
    items.append(new Item);
    kit::deleteAll(items); // also
    for (Item *item : items)
        delete item; // expect: double-free
}

int scoped() {
    kit::Scoped<Item> item(new Item());
    return item->weight;
}

void takes_and_drops() {
    kit::Scoped<Item> item(new Item);
    item.take(); // expect: leak
}
