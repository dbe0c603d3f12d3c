// An overrider that returns a member which nothing releases may well be handing it over.
struct Result {
    int count = 0;
};

struct Solver {
    virtual Result *result() = 0;
};

struct Direct : Solver {
    Result *result() override { return new Result; } // expect: leak escape
};

struct Staged : Solver {
    Result *found;
    void solve() { found = found ? found : new Result; }
    Result *result() override { return found; }
};
