// flags: -std=c++98
// Before C++11, Boost emulates moves, and tells temporaries at run time.
#include <boost/foreach.hpp>
#include <boost/move/unique_ptr.hpp>
#include <vector>

static volatile int seen;
static std::vector<int *> numbers() { std::vector<int *> all; all.push_back(new int(1)); return all; }

void right_foreach(void) {
    BOOST_FOREACH (int *number, numbers()) delete number;
    BOOST_FOREACH (char letter, static_cast<const char *>("text")) seen = letter;
}
void wrong_foreach(void) {
    std::vector<int *> all = numbers();
    BOOST_FOREACH (int *number, all) seen = *number;
} // expect: leak

void right_move(void) {
    boost::movelib::unique_ptr<int> first(new int(1)), second(boost::move(first));
    first = boost::move(second);
    seen = *first;
}
