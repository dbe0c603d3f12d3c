// A constructor that gives its object to a parent, if there is one.
struct Obj { explicit Obj(Obj *parent = nullptr); virtual ~Obj(); void deleteLater(); };
struct Worker : Obj { explicit Worker(Obj *parent = nullptr) : Obj(parent) {} };
void good_child(Obj &p) { new Worker(&p); }
void good_later() { Worker *w = new Worker; w->deleteLater(); }
void good_delete() { Worker *w = new Worker; delete w; }
void good_stack() { Worker w; }
void good_child_deleted(Obj &p) { Obj *o = new Obj(&p); delete o; }
void bad_orphan() {
    Worker *w = new Worker;
    (void)w;
} // expect: leak

struct Job : Worker { Job(int size, Obj *owner) : Worker(owner), size(size) {} int size; };
struct Root : Worker { Root() {} };
struct Part : Worker { explicit Part(Obj &whole) : Worker(&whole) {} };
struct Timer { Timer(Obj *parent = nullptr); };

void good_grandchild(Obj &p) { new Job(1, &p); }
void good_grandchild_deleted(Obj &p) { delete new Job(1, &p); }
void good_child_on_stack(Obj &p) { Job job(1, &p); }
void good_parent_unknown(Obj *p) { new Job(1, p); }
void good_always_a_child(Obj &p) { new Part(p); }
void good_with_condition(Obj &p) { new Timer(&p); delete new Timer(&p); }
struct Panel : Obj { Panel() { new Worker(this); } };
void good_panel() { Panel panel; }

void bad_grandchild() {
    new Job(1, nullptr); // expect: leak
}
void bad_never_a_child() {
    new Root; // expect: leak
}
void bad_with_condition() {
    new Timer; // expect: leak
}
void bad_twice() {
    Worker *w = new Worker;
    delete w;
    delete w; // expect: double-free
}
