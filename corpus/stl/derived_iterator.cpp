// A class that derives from a library's iterator starts at the position that its base is given.
#include <map>

typedef std::map<int, int *> Counts;

struct Cursor : Counts::const_iterator {
    Cursor(const Counts::iterator &position) : Counts::const_iterator(position) {}
    int *count() const { return (**this).second; }
};

int total(Counts &counts)
{
    int sum = 0;
    for (Cursor each = counts.begin(); each != counts.end(); ++each)
        sum += *each.count();
    return sum;
}
