// The iterators that are nested in a modelled container need no model.
template <class T> class List {
    struct Node { T value; };
    Node *nodes;
    int count;

public:
    class const_iterator;
    class iterator {
    public:
        Node *at;
        iterator(Node *node) : at(node) {}
        iterator(const iterator &other) : at(other.at) {}
        T &operator*() const { return at->value; }
        iterator &operator++() { ++at; return *this; }
        bool operator!=(const iterator &other) const { return at != other.at; }
    };
    class const_iterator {
    public:
        Node *at;
        const_iterator(Node *node) : at(node) {}
        const_iterator(const iterator &other) : at(other.at) {}
        const T &operator*() const { return at->value; }
        const_iterator &operator++() { ++at; return *this; }
        friend bool operator!=(const_iterator one, const_iterator other) { return one.at != other.at; }
    };
    void append(const T &value);
    iterator begin() { return nodes; }
    iterator end() { return nodes + count; }
    const_iterator begin() const { return nodes; }
    const_iterator end() const { return nodes + count; }
};
struct Item { int x; };

int bad_sum(const List<Item *> &items) {
    int *scratch = new int(0);
    for (Item *item : items)
        *scratch += item->x;
    return *scratch; // expect: leak
}

void good_converted() {
    List<Item *> items = {};
    items.append(new Item);
    for (List<Item *>::const_iterator at = items.begin(); at != items.end(); ++at)
        delete *at;
}
