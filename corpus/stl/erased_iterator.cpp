// An iterator to a node dangles once that node is erased.
#include <list>
#include <map>
#include <vector>

typedef std::multimap<int, int *> Table;

void bad_map(Table &table, int *value) {
    for (Table::iterator at = table.begin(); at != table.end(); ++at) // expect: use-after-free
        if (at->second == value)
            table.erase(at);
}

int bad_list(std::list<int> &numbers) {
    std::list<int>::iterator first = numbers.begin();
    numbers.erase(first);
    return *first; // expect: use-after-free
}

void good_stepped(Table &table, int *value) {
    for (Table::iterator at = table.begin(); at != table.end();) {
        if (at->second == value) table.erase(at++);
        else if (!at->second) at = table.erase(at);
        else ++at;
    }
}

void good_once(Table &table, int *value) {
    for (Table::iterator at = table.begin(); at != table.end(); ++at)
        if (at->second == value) { table.erase(at); break; }
}

void good_saved(std::list<int> &numbers) {
    for (std::list<int>::iterator at = numbers.begin(), next; at != numbers.end(); at = next) {
        next = at;
        ++next;
        if (*at < 0) numbers.erase(at);
    }
}

int good_spliced(std::list<int> &recent, std::list<int>::iterator at) {
    recent.splice(recent.begin(), recent, at);
    return *at;
}
