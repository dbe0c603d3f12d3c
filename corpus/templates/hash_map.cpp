// A chained hash map from numbers to pointers, and a set that wraps a standard one.
#include <set>

template <class K, class V> class HashMap {
    struct Entry { K key; V value; Entry *next; };
    Entry *buckets[16];
    int count;

public:
    HashMap() : count(0) { for (int i = 0; i < 16; i++) buckets[i] = 0; }
    ~HashMap() {
        for (int i = 0; i < 16; i++)
            while (Entry *entry = buckets[i]) { buckets[i] = entry->next; delete entry; }
    }
    void put(K key, V value) {
        Entry *entry = new Entry;
        entry->key = key, entry->value = value, entry->next = buckets[key & 15];
        buckets[key & 15] = entry;
        count++;
    }
    V get(K key) {
        for (Entry *entry = buckets[key & 15]; entry; entry = entry->next)
            if (entry->key == key) return entry->value;
        return 0;
    }
    V take(K key) {
        for (Entry **link = &buckets[key & 15]; *link; link = &(*link)->next)
            if ((*link)->key == key) {
                Entry *entry = *link;
                V value = entry->value;
                *link = entry->next;
                delete entry;
                count--;
                return value; // known false: leak escape The list of a bucket is not followed through `link`.
            }
        return 0;
    }
    void deleteValues() {
        for (int i = 0; i < 16; i++)
            while (Entry *entry = buckets[i]) { buckets[i] = entry->next; delete entry->value; delete entry; }
        count = 0;
    }
};

template <class T> class Set {
    std::set<T *> members;

public:
    void insert(T *member) { members.insert(member); }
    void erase(T *member) { members.erase(member); }
    void destroyAll() {
        for (typename std::set<T *>::iterator at = members.begin(); at != members.end(); ++at) delete *at;
        members.clear();
    }
};

struct Session { int id; };

void good_maps() {
    HashMap<int, Session *> owner, index;
    Session *session = new Session;
    owner.put(1, session);
    index.put(2, session);
    index.take(2);
    owner.deleteValues();
}

void bad_taken() {
    HashMap<int, Session *> owner;
    owner.put(1, new Session);
    owner.take(1); // expect: leak
    owner.deleteValues();
}

void good_sets() {
    Session local;
    Set<Session> owner, seen;
    seen.insert(&local);
    owner.insert(new Session);
    owner.destroyAll();
}

int bad_set(bool fail) {
    Set<Session> owner;
    owner.insert(new Session);
    if (fail) return -1; // expect: leak
    owner.destroyAll();
    return 0;
}
