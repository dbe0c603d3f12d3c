// A list whose iterators are objects.
template <class T> class List {
    struct Node { T element; Node *next; };
    Node *first;

public:
    class Iterator {
        friend class List;
        Node *current;
        explicit Iterator(Node *node) : current(node) {}

    public:
        Iterator() : current(0) {}
        Iterator &operator++() { current = current->next; return *this; }
        Iterator operator++(int) { Iterator old = *this; current = current->next; return old; }
        bool operator!=(const Iterator &other) const { return current != other.current; }
        T &operator*() { return current->element; }
    };

    List() : first(0) {}
    ~List() { while (Node *node = first) { first = node->next; delete node; } }
    void push_front(const T &element) { Node *node = new Node; node->element = element; node->next = first; first = node; }
    Iterator begin() { return Iterator(first); }
    Iterator end() { return Iterator(0); }
    void erase(Iterator &at) {
        if (first == at.current) first = first->next;
        else {
            Node *before = first;
            while (before->next != at.current) before = before->next;
            before->next = at.current->next;
        }
        delete at.current;
    }
};

struct Light { int lumens; };

struct Scene {
    List<Light *> lights, lit;
    void add() { Light *light = new Light; lights.push_front(light); lit.push_front(light); }
    ~Scene() { for (List<Light *>::Iterator at = lights.begin(); at != lights.end(); at++) delete *at; }
};

void good_scene() { Scene scene; scene.add(); }

void good_range() {
    List<Light *> lights;
    lights.push_front(new Light);
    for (Light *light : lights) delete light; // known false: null-dereference likely The end of the range is not tested.
}

void bad_erased() {
    List<Light *> lights;
    lights.push_front(new Light);
    List<Light *>::Iterator at = lights.begin();
    lights.erase(at); // expect: leak
    for (Light *light : lights) delete light; // known false: null-dereference likely The end of the range is not tested.
}

int bad_early(bool fail) {
    List<Light *> lights;
    lights.push_front(new Light);
    if (fail) return -1; // expect: leak
    for (Light *light : lights) delete light; // known false: null-dereference likely The end of the range is not tested.
    return 0;
}
