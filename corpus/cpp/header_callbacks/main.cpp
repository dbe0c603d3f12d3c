// A header's inline functions that no line of the program names.
// flags: -std=c++20
#include "types.h"
#include <map>
#include <mutex>
#include <set>
#include <thread>
#include <unordered_set>
#include <vector>

void ordered() { std::set<Key> keys; keys.insert(Key{1}); }
void hashed() { std::unordered_set<Key> keys; keys.insert(Key{1}); }
void copied() { std::map<int, Outer> one; one[1]; auto other = one; }
void sized() { std::vector<Defaulted> two(2); }
void locked() { Mutex mutex; std::lock_guard<Mutex> guard(mutex); }
void looped() { for (int n : Range{}) (void)n; }
void threaded() { std::thread(&Job::run, Job{}).join(); }
int converted() { int numbers[] = {Number{}}; return numbers[0]; }

struct Whole {
    Part part;
    bool operator==(const Whole &) const = default;
};
bool compared(Whole one, Whole other) { return one == other; }
