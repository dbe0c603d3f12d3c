// A temporary that is bound to a reference lives as long as the reference, even a static one.
#include <vector>

struct Set {
    std::vector<int> members;
    explicit Set(int one) : members{one} {}
};

Set operator|(const Set &a, const Set &b) {
    Set both = a;
    both.members.push_back(b.members[0]);
    return both;
}

struct Box {
    explicit Box(int n) : value(new int(n)) {}
    Box(const Box &) = delete;
    ~Box() { delete value; }
    int *value;
};
struct Crate { Box box; };
static const Box &same(const Box &box) { return box; }
int count();

const Box &everywhere = Box(1);
const Set &blanks() { static const Set &all = Set(' ') | Set('\t'); return all; }
const Box &converted() { static const Box &box = static_cast<const Box &>(Box(1)); return box; }
const Box &member() { static const Box &box = Crate{Box(1)}.box; return box; }
const int &number() { static const int &n = count() + 1; return n; }
int local_member() { const Box &box = Crate{Box(1)}.box; return *box.value; }

// A reference that a call returns extends nothing.
const Box &through_call() { static const Box &box = same(Box(1)); return box; } // expect: stack-escape
const Box &automatic() { const Box &box = Box(1); return box; } // expect: stack-escape
