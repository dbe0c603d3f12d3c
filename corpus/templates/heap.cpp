// A priority queue with a virtual comparison, and an array whose elements know their own indices.
#include <vector>

template <class T> class Heap {
    T slots[32];
    int used;

public:
    Heap() : used(0) {}
    virtual ~Heap() {}
    virtual bool less(T one, T other) = 0;
    int size() const { return used; }
    void put(T element) {
        int at = ++used;
        slots[at] = element;
        for (T rising = slots[at]; at > 1 && less(rising, slots[at / 2]); at /= 2) {
            slots[at] = slots[at / 2];
            slots[at / 2] = rising;
        }
    }
    T pop() {
        T top = slots[1];
        slots[1] = slots[used--];
        return top;
    }
};

template <class T> class Indexed {
    std::vector<T *> all;

public:
    void add(T *item) { item->index = all.size(); all.push_back(item); }
    void erase(T *item) { all[item->index] = all.back(); all.pop_back(); }
};

struct Job { int index; };

void good_heap(Heap<Job *> &jobs) {
    jobs.put(new Job);
    while (jobs.size()) delete jobs.pop();
}

void good_indexed() {
    Indexed<Job> jobs;
    Job *job = new Job;
    jobs.add(job);
    jobs.erase(job);
    delete job;
}

void bad_indexed() {
    Indexed<Job> jobs;
    jobs.add(new Job);
} // expect: leak
