// A model's cursors: nodes, iterators and objects that walk over a container of the program's own.
struct Widget { int size; };

template <class T> class Chain {
public:
    struct Node {
        T *item;
        Node *next, *previous;
        T *get() { return item; }
        Node *after() { return next; }
    };
    class iterator {
    public:
        T *&operator*() const;
        iterator &operator++();
        bool operator!=(const iterator &other) const;
        T *value() const;
    };
    class Reader {
    public:
        explicit Reader(Chain &chain);
        bool more() const;
        T *next();
    };
    Chain();
    ~Chain();
    void add(T *item);
    void clear();
    void erase(Node *node);
    T *take(Node *node);
    void detach(T *item);
    void select(T *item);
    T *selected() const;
    Node *first();
    Node *last();
    iterator begin() const;
    iterator end() const;
    Node *head;
};
typedef Chain<Widget> Widgets;

void good_methods() {
    Widgets all;
    all.add(new Widget);
    all.add(new Widget);
    for (Widgets::Node *node = all.first(); node; node = node->after())
        delete node->get();
}

void good_members() {
    Widgets all;
    all.add(new Widget);
    for (Widgets::Node *node = all.head; node != nullptr; node = node->next)
        delete node->item;
}

void good_backwards() {
    Widgets all;
    all.add(new Widget);
    all.add(new Widget);
    for (Widgets::Node *node = all.last(); 0 != node; node = node->previous)
        delete node->item;
}

int good_view(Widget &widget) {
    Widgets all;
    all.add(&widget);
    int sum = 0;
    for (Widgets::Node *node = all.first(); node; node = node->after())
        sum += node->get()->size;
    return sum;
}

void good_drain() {
    Widgets all;
    all.add(new Widget);
    all.add(new Widget);
    while (Widgets::Node *node = all.first())
        delete all.take(node);
}

void good_erase_as_it_goes() {
    Widgets all;
    all.add(new Widget);
    all.add(new Widget);
    for (Widgets::Node *node = all.first(), *next; node; node = next) {
        next = node->next;
        delete node->item;
        all.erase(node);
    }
}

void bad_skips_first() {
    Widgets all;
    all.add(new Widget);
    all.add(new Widget);
    for (Widgets::Node *node = all.first()->next; node; node = node->next)
        delete node->item;
} // expect: leak

void bad_twice() {
    Widgets all;
    all.add(new Widget);
    for (Widgets::Node *node = all.first(); node; node = node->next)
        delete node->item; // also
    for (Widgets::Node *node = all.first(); node; node = node->next)
        delete node->item; // expect: double-free
}

class Window {
    Widgets children;

public:
    ~Window() {
        for (Widgets::Node *node = children.first(); node; node = node->after())
            delete node->get();
    }
    void add() { children.add(new Widget); }
    void good_close(Widget *child) {
        children.detach(child);
        delete child;
    }
    void good_prune() {
        for (Widgets::Node *node = children.first(); node; node = node->after())
            if (node->item->size == 0) {
                delete node->item;
                children.erase(node);
                return;
            }
    }
    void bad_prune() {
        if (Widgets::Node *node = children.first())
            children.erase(node); // expect: leak
    }
    void good_select() {
        Widget *child = new Widget;
        children.add(child);
        children.select(child);
    }
};

void good_detach() {
    Widgets all;
    Widget *widget = new Widget;
    all.add(widget);
    all.detach(widget);
    delete widget;
}

void bad_detach() {
    Widgets all;
    all.add(new Widget);
    Widget *widget = all.first()->get();
    all.detach(widget); // expect: leak
}

void bad_only_selected() {
    Widgets all;
    all.select(new Widget);
} // expect: leak

void good_range() {
    Widgets all;
    all.add(new Widget);
    for (Widget *widget : all)
        delete widget;
}

void good_iterator() {
    Widgets all;
    all.add(new Widget);
    for (Widgets::iterator at = all.begin(); at != all.end(); ++at)
        delete at.value();
}

int bad_range(const Widgets &all) {
    int *sum = new int(0);
    for (Widget *widget : all)
        *sum += widget->size;
    return *sum; // expect: leak
}

void good_reader() {
    Widgets all;
    all.add(new Widget);
    all.add(new Widget);
    for (Widgets::Reader reader(all); reader.more();)
        delete reader.next();
}

int bad_reader() {
    Widgets all;
    all.add(new Widget());
    int sum = 0;
    for (Widgets::Reader reader(all); reader.more();)
        sum += reader.next()->size;
    return sum; // expect: leak
}

// The node's class is not nested.
template <class T> struct Link { T *data; Link *next; };
template <class T> struct Queue {
    void push(T *data);
    Link<T> *front();
};

static void release(Link<Widget> *link) {
    for (; link; link = link->next)
        delete link->data;
}

void good_queue() {
    Queue<Widget> queue;
    queue.push(new Widget);
    release(queue.front());
} // known false: leak escape the callee is not known to reach the end

void bad_queue(bool early) {
    Queue<Widget> queue;
    queue.push(new Widget);
    if (early)
        return; // expect: leak
    for (Link<Widget> *link = queue.front(); link; link = link->next)
        delete link->data;
}
