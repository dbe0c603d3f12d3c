// A callee cannot take an element out of a container of which it has only a copy.
#include <vector>

static void deletes_last(std::vector<int *> copy) { delete copy.back(); } // expect: double-free

void still_there() {
    int *number = new int;
    std::vector<int *> numbers;
    numbers.push_back(number);
    deletes_last(numbers); // expect: leak escape
}

void deleted_already() {
    int *number = new int;
    std::vector<int *> numbers;
    delete number;
    numbers.push_back(number);
    deletes_last(numbers); // expect: double-free, double-free escape, leak escape
} // also
