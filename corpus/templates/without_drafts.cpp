// A class that derives from a standard container, and a counted handle, need no draft.
#include <vector>

struct Node { int references = 0; };

template <class T> struct Pointers : std::vector<T *> {
    void add(T *item) { this->push_back(item); }
    void delete_all() { for (T *item : *this) delete item; this->clear(); }
};

void one_owns_and_one_selects(bool early) {
    Pointers<Node> owned, selected;
    Node *node = new Node;
    owned.add(node);
    selected.add(node);
    if (early)
        return; // expect: leak
    owned.delete_all();
}

template <class T> class Handle {
    T *object;

public:
    Handle(T *object) : object(object) { object->references++; }
    Handle(const Handle &other) : object(other.object) { object->references++; }
    ~Handle() { if (--object->references == 0) delete object; }
    T *get() const { return object; }
};

int shared() {
    Handle<Node> first(new Node), second = first;
    return second.get()->references;
}

int outlives_its_handle() {
    Node *node;
    {
        Handle<Node> handle(new Node);
        node = handle.get();
    }
    return node->references; // expect: use-after-free
}
