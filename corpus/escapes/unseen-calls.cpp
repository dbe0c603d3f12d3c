// What the library or the language does with the program's code, where the source shows no call.
#include <atomic>
#include <map>
#include <streambuf>

struct Strict {
    bool operator()(int one, int other) const {
        if (one < 0 || other < 0)
            throw 1;
        return one < other;
    }
};

struct Lenient {
    bool operator()(int one, int other) const { return one < other; }
};

void comparator_throws(std::map<int, int, Strict> &counts, std::map<int, int, Lenient> &others, int key) {
    int *scratch = new int;
    others[key]++;
    counts[key]++; // expect: leak escape
    delete scratch;
}

struct Job {
    int *data;
    Job(bool fails) try : data(new int) {
        if (fails)
            throw 1;
    } catch (int) {
    } // expect: leak
    ~Job() { delete data; }
};

void starts(bool fails) {
    try {
        Job job(fails);
    } catch (int) {
    }
}

struct Sink : std::streambuf {
    char *last = nullptr;
    int overflow(int letter) override {
        last = new char(letter); // expect: leak
        return letter;
    }
    ~Sink() { delete last; }
};

void repeats_a_key() {
    std::map<int, int *> numbers{{1, new int}, {1, new int}}; // expect: leak escape
    for (auto &entry : numbers)
        delete entry.second;
}

void only_borrows(int *one, int *other) { std::map<int, int *> numbers{{1, one}, {2, other}}; }

struct Late {
    std::atomic<int> refs{1};
    void release() {
        if (refs.fetch_sub(1) == 0) // expect: leak escape
            delete this;
    }
};

void releases_late() { (new Late)->release(); }
