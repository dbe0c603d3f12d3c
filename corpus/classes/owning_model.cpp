// A model's destructor may loop and test.
struct Widget { int size; };
void may_throw();

template <class T> struct Owning {
    Owning();
    ~Owning();
    void add(T *item);
    T *at(int index);
};
template <class T> struct Optional {
    explicit Optional(bool deletes);
    ~Optional();
    void add(T *item);
};

void good_owning() {
    Owning<Widget> all;
    all.add(new Widget);
    may_throw();
}

struct Window {
    Owning<Widget> children;
    void add() { children.add(new Widget); }
};
void good_member() {
    Window window;
    window.add();
}

void bad_deleted_too() {
    Owning<Widget> all;
    all.add(new Widget);
    delete all.at(0); // also
} // expect: double-free

void good_deletes() {
    Optional<Widget> all(true);
    all.add(new Widget);
}

void good_views(Widget &widget) {
    Optional<Widget> all(false);
    all.add(&widget);
}

void bad_does_not_delete() {
    Optional<Widget> all(false);
    all.add(new Widget);
} // expect: leak
