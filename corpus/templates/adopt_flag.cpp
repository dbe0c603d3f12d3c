// A flag that each vector is given says whether it deletes its elements.
template <class T> class RefVector {
    bool adopts;
    unsigned count, room;
    T **elements;

public:
    RefVector(unsigned size, bool adopt) : adopts(adopt), count(0), room(size), elements(new T *[size]) {}
    ~RefVector() {
        if (adopts)
            for (unsigned i = 0; i < count; i++) delete elements[i];
        delete[] elements;
    }
    void add(T *const element) {
        if (count == room) {
            T **bigger = new T *[room += 8];
            for (unsigned i = 0; i < count; i++) bigger[i] = elements[i];
            delete[] elements;
            elements = bigger;
        }
        elements[count++] = element;
    }
    void removeAt(unsigned at) {
        if (adopts) delete elements[at];
        for (unsigned i = at; i + 1 < count; i++) elements[i] = elements[i + 1];
        count--;
    }
    T *orphanAt(unsigned at) {
        T *element = elements[at];
        for (unsigned i = at; i + 1 < count; i++) elements[i] = elements[i + 1];
        count--;
        return element;
    }
    T *at(unsigned i) { return elements[i]; }
    unsigned size() const { return count; }
};

struct Rule { int id; };

class Grammar {
    RefVector<Rule> *rules, *active;

public:
    Grammar() : rules(0), active(0) {}
    ~Grammar() { delete rules; delete active; }
    void start() {
        if (!rules) rules = new RefVector<Rule>(4, true);
        if (!active) active = new RefVector<Rule>(4, false);
    }
    void add() { Rule *rule = new Rule; rules->add(rule); active->add(rule); }
    void drop() { active->removeAt(0); rules->removeAt(0); }
};

void good_grammar() { Grammar grammar; grammar.start(); grammar.add(); grammar.drop(); }
void good_adopted() { RefVector<Rule> rules(4, true); rules.add(new Rule); }
void good_view() { Rule rule; RefVector<Rule> rules(4, false); rules.add(&rule); }
void good_orphan() { RefVector<Rule> rules(4, true); rules.add(new Rule); delete rules.orphanAt(0); }

void good_by_hand() {
    RefVector<Rule> rules(4, false);
    rules.add(new Rule);
    for (unsigned i = 0; i < rules.size(); i++) delete rules.at(i);
}

void bad_not_adopted() {
    RefVector<Rule> rules(4, false);
    rules.add(new Rule);
} // expect: leak

void bad_orphan() {
    RefVector<Rule> rules(4, true);
    rules.add(new Rule);
    rules.orphanAt(0); // expect: leak
}
