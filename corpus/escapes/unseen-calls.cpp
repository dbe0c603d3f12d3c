// What the library or the language does with the program's code, where the source shows no call.
#include <atomic>
#include <map>
#include <set>
#include <streambuf>
#include <string>
#include <vector>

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

struct ByValue {
    bool operator()(int *one, int *other) const { return *one < *other; }
};

void repeats_a_value() {
    std::set<int *, ByValue> numbers{new int(1), new int(1)}; // expect: leak escape
    for (int *each : numbers)
        delete each;
}

void differ_by_address() {
    std::set<int *> numbers{new int(1), new int(1)};
    for (int *each : numbers)
        delete each;
}

void resized_with_one() {
    std::vector<int *> numbers;
    numbers.resize(1, new int);
    for (int *each : numbers)
        delete each;
}

void resized_with_two() {
    std::vector<int *> numbers;
    numbers.resize(2, new int); // expect: double-free
    for (int *each : numbers)
        delete each; // also
}

void keep(int *) {}
void drop(int *number) { delete number; }
void disable(void (*&hook)(int *)) { hook = keep; }

void hook_is_rebound() {
    void (*hook)(int *) = drop;
    disable(hook);
    hook(new int); // expect: leak escape
}

struct Later;
void drops_too_early(Later *later) { delete later; } // expect: leak escape
struct Later {
    int *data = new int;
    ~Later() { delete data; }
};
void drops_in_time(Later *later) { delete later; }

void released_as_bytes() {
    void *block = new std::string(100, 'x');
    ::operator delete(block); // expect: leak escape
}

struct Options { bool owns, verbose; };
void clear(Options &options, bool Options::*which) { options.*which = false; }

void flag_is_cleared() {
    Options options;
    int *number = new int;
    options.owns = true;
    clear(options, &Options::owns);
    if (options.owns)
        delete number;
} // expect: leak

void binding_copies() {
    int *two[2] = {new int, new int};
    auto [one, other] = two;
    delete one;
    delete other;
}

void binding_leaves_the_original() {
    int *two[2] = {new int, new int};
    auto [one, other] = two;
    delete one;
    delete other;
    one = nullptr;
    delete two[0]; // expect: double-free
}
