// Home-made containers and smart pointers need no spec.
#include <cstddef>
#include <utility>

struct T { int id = 0; };
struct U { int id; };

template <class P> class Scoped {
public:
    explicit Scoped(P *p = nullptr) : p_(p) {}
    Scoped(Scoped &&other) : p_(other.release()) {}
    ~Scoped() { delete p_; } // also
    P *operator->() const { return p_; }
    P *get() const { return p_; }
    P *release() { P *p = p_; p_ = nullptr; return p; }
    void reset(P *p) { if (p != p_) { delete p_; p_ = p; } } // expect: leak refuted

private:
    P *p_;
};

void scoped() { Scoped<T> a(new T); a->id++; Scoped<T> b(std::move(a)); b.reset(new T); }
void scoped_released() { Scoped<T> a(new T); a.release(); } // expect: leak
void scoped_deleted() { Scoped<T> a(new T); delete a.get(); } // expect: double-free

template <class V> class List {
    struct Node { V value; Node *next; };
    Node *head_ = nullptr;

public:
    ~List() { while (head_) { Node *next = head_->next; delete head_; head_ = next; } }
    bool empty() const { return !head_; }
    void push(const V &value) { head_ = new Node{value, head_}; }
    V pop() { Node *node = head_; V value = node->value; head_ = node->next; delete node; return value; } // also
};

void numbers() { List<int> list; list.push(1); list.push(2); list.pop(); }
void borrowed(T *t) { List<T *> list; list.push(t); list.pop(); }
void owned(int n) { List<U *> list; while (n--) list.push(new U); while (!list.empty()) delete list.pop(); }
void not_emptied(int n) { List<U *> list; while (n--) list.push(new U); delete list.pop(); } // expect: leak, null-dereference likely

template <class V> class Array {
public:
    ~Array() { for (size_t i = 0; i < size_; i++) delete items_[i]; delete[] items_; }
    void add(V *item) { items_[size_++] = item; }
    V *&operator[](size_t i) { return items_[i]; }
    V **begin() { return items_; }
    V **end() { return items_ + size_; }

private:
    V **items_ = new V *[64];
    size_t size_ = 0;
};

int array() { Array<T> a; a.add(new T); int n = 0; for (T *t : a) n += t->id; return n; } // known false: uninitialized likely the end of the range is not tested
void array_deleted() { Array<U> a; U *u = new U; a.add(u); delete u; } // expect: double-free

template <class P> class Counted {
public:
    explicit Counted(P *p) : p_(p), count_(new int(1)) {}
    Counted(const Counted &other) : p_(other.p_), count_(other.count_) { ++*count_; }
    Counted &operator=(const Counted &other) { ++*other.count_; drop(); p_ = other.p_; count_ = other.count_; return *this; }
    ~Counted() { drop(); }

private:
    void drop() { if (--*count_ == 0) { delete p_; delete count_; } } // expect: double-free escape
    P *p_;
    int *count_;
};

void counted() { Counted<T> a(new T), b(a), c(new T); c = b; } // expect: leak refuted, leak refuted

class Object {
public:
    void retain() { ++references_; }
    void release() { if (--references_ == 0) delete this; }

private:
    int references_ = 0;
};

void intrusive() { Object *o = new Object; o->retain(); o->retain(); o->release(); o->release(); }
void intrusive_kept() { Object *o = new Object; o->retain(); o->retain(); o->release(); } // expect: leak
