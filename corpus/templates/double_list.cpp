// A doubly linked list that reports by status codes, with nodes whose members its users read.
template <class T> class List {
public:
    struct Item {
        T *data;
        Item *previous, *next;
        explicit Item(T *given) : data(given), previous(0), next(0) {}
        ~Item() {}
    };

    List() : count(0), head(0), tail(0) {}
    virtual ~List() { Clear(); }
    int Add(T *data) { return Link(new Item(data)); }
    int Remove(T *data) {
        for (Item *item = head; item; item = item->next)
            if (item->data == data) { Unlink(item); return 0; }
        return -1;
    }
    int PopHead(T *&data) {
        if (!head) return -2;
        data = head->data;
        Unlink(head);
        return 0;
    }
    int Get(unsigned index, T *&data) const {
        if (index >= count) { data = 0; return -1; }
        Item *item = head;
        while (index--) item = item->next;
        data = item->data;
        return 0;
    }
    int Clear() {
        for (Item *item = head, *next; item; item = next) { next = item->next; delete item; }
        head = tail = 0, count = 0;
        return 0;
    }
    int DeleteReferences() {
        for (Item *item = head; item; item = item->next) delete item->data;
        return Clear();
    }
    unsigned Count() const { return count; }
    Item *First() const { return head; }
    Item *Last() const { return tail; }

private:
    int Link(Item *item) {
        item->previous = tail;
        if (tail) tail->next = item;
        else head = item;
        tail = item;
        count++;
        return 0;
    }
    void Unlink(Item *item) {
        (item->previous ? item->previous->next : head) = item->next;
        (item->next ? item->next->previous : tail) = item->previous;
        delete item;
        count--;
    }
    unsigned count;
    Item *head, *tail;
};

struct Box { virtual ~Box() {} };

struct Parent {
    List<Box> children, marked;
    void add() { Box *box = new Box; children.Add(box); marked.Add(box); }
    int detach(Box *box) { marked.Remove(box); return children.Remove(box); }
    void destroyLast() { Box *box = children.Last()->data; detach(box); delete box; }
    ~Parent() { children.DeleteReferences(); }
};

void good_parent() { Parent parent; parent.add(); }

void good_backwards() {
    List<Box> boxes;
    boxes.Add(new Box);
    for (List<Box>::Item *item = boxes.Last(); item; item = item->previous) delete item->data;
}

void good_popped() {
    List<Box> boxes;
    boxes.Add(new Box);
    for (Box *box; boxes.PopHead(box) == 0;) delete box;
}

void good_indexed() {
    List<Box> boxes;
    boxes.Add(new Box);
    for (unsigned i = 0; i < boxes.Count(); i++) { Box *box; boxes.Get(i, box); delete box; }
}

void bad_cleared() {
    List<Box> boxes;
    boxes.Add(new Box);
    boxes.Clear(); // expect: leak
}
