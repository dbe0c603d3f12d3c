// The library's rarer templates. What goes into one that has no model escapes.
// flags: -std=c++20
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <future>
#include <iterator>
#include <map>
#include <memory>
#include <thread>
#include <tuple>
#include <vector>

static void consume(int *job) { delete job; }
static void inspect(int) {}
static int *build(int rows) { return new int(rows); }
static int count(int rows) { return rows; }

void applied() {
    int *job = new int;
    std::tuple<int *> arguments(job);
    std::apply(consume, arguments);
    delete job; // expect: double-free
}
void applied_to_number() { std::apply(inspect, std::tuple<int>(1)); }

static bool finish(int *job) { delete job; return true; }
void negated() { auto fails = std::not_fn(finish); } // expect: double-free escape

void threaded() {
    int *job = new int;
    std::thread(consume, job).join();
    delete job; // expect: double-free
}
void threaded_number() { std::thread(inspect, 1).join(); }

void never_fetched() { std::async(build, 3).wait(); } // expect: leak
void number_never_fetched() { std::async(count, 3).wait(); }

int filled_by_worker() {
    int *result = nullptr;
    std::thread([&] { result = new int(42); }).join();
    return result != nullptr; // expect: leak
}
int counted_by_worker() {
    int result = 0;
    std::thread([&] { result = 42; }).join();
    return result;
}

void close_handle(std::uintptr_t handle) { delete std::bit_cast<int *>(handle); } // expect: double-free escape
float as_float(std::uint32_t bits) { return std::bit_cast<float>(bits); }

void least_twice() {
    int *bid = new int(3), *ask = new int(5);
    auto bounds = std::minmax(bid, ask);
    delete bounds.first;
    delete ask; // expect: double-free escape
    delete bid; // expect: double-free escape
}
int least(int bid, int ask) { return std::minmax(bid, ask).first; }

struct Buffer {
    char *data;
    explicit Buffer(char *given) : data(given) {}
    Buffer(const Buffer &) = delete;
    ~Buffer() { delete[] data; } // also
};
void built_twice() {
    auto arguments = std::make_tuple(new char[8]);
    auto first = std::make_from_tuple<Buffer>(arguments);
    auto second = std::make_from_tuple<Buffer>(arguments);
} // expect: double-free
void built_directly() { Buffer only(new char[8]); }

void intersected() {
    std::vector<int *> all{new int}, both;
    auto out = std::back_inserter(both);
    std::set_intersection(all.begin(), all.end(), all.cbegin(), all.cend(), out); // expect: leak escape, double-free escape
    for (int *item : both)
        delete item;
    for (int *item : all)
        delete item;
}
void intersected_numbers(std::vector<int> &all, std::vector<int> &both) {
    std::set_intersection(all.begin(), all.end(), all.begin(), all.end(), std::back_inserter(both));
}

void filled() {
    std::array<int *, 2> lanes;
    lanes.fill(new int); // expect: leak escape, leak escape, double-free escape
    for (int *lane : lanes)
        delete lane;
}
void filled_with_null() {
    std::array<int *, 2> lanes;
    lanes.fill(nullptr);
    for (int *lane : lanes)
        delete lane;
}

std::map<int, char *> equal_keys() {
    std::pair<int, char *> rows[] = {{1, new char[4]}, {1, new char[8]}};
    return std::map<int, char *>(rows, rows + 2); // expect: leak escape
}
std::map<int, int> equal_keys_of_numbers() {
    std::pair<int, int> rows[] = {{1, 4}, {1, 8}};
    return std::map<int, int>(rows, rows + 2);
}

template <class T> struct Bump {
    using value_type = T;
    Bump() = default;
    template <class U> Bump(const Bump<U> &) {}
    T *allocate(std::size_t count) { return static_cast<T *>(::operator new(count * sizeof(T))); }
    void deallocate(T *, std::size_t) {}
};
int bumped() { return *std::allocate_shared<int>(Bump<int>(), 1); } // expect: leak escape
int allocated() { return *std::allocate_shared<int>(std::allocator<int>(), 1); }
