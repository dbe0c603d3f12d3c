// Elements that are released or repeated stay in their vector.
#include <algorithm>
#include <vector>

static bool same(int *one, int *other) { return *one == *other; }

void pushes_onto_deleted(std::vector<int *> &numbers) {
    for (int *each : numbers)
        delete each; // expect: double-free escape
    numbers.push_back(new int);
    for (auto it = numbers.begin(); it != numbers.end(); it = numbers.erase(it))
        delete *it;
}

void pushes_onto_cleared(std::vector<int *> &numbers) {
    for (int *each : numbers)
        delete each;
    numbers.clear();
    numbers.push_back(new int);
}

void ignores_the_new_end(std::vector<int *> &numbers) {
    std::unique(numbers.begin(), numbers.end(), same); // expect: leak escape
    for (int *each : numbers)
        delete each;
    numbers.clear();
}

void erases_borrowed_repeats(std::vector<int *> &numbers) {
    numbers.erase(std::unique(numbers.begin(), numbers.end(), same), numbers.end());
}

void keeps_the_tail(std::vector<int *> &numbers, size_t &count) {
    count = std::unique(numbers.begin(), numbers.end(), same) - numbers.begin(); // expect: leak escape
    for (int *each : numbers)
        delete each;
    numbers.clear();
}
