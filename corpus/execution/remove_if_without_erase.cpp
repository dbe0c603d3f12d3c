#include <algorithm>
#include <cstdio>
#include <vector>

struct Lease {
    int address;
    long expires;
};

class LeaseTable {
public:
    ~LeaseTable()
    {
        for (Lease *lease : leases)
            delete lease; // also
    }
    void grant(int address, long expires)
    {
        leases.push_back(new Lease{address, expires});
    }
    void sweep(long now)
    {
        auto expired = [now](Lease *lease) {
            if (lease->expires > now)
                return false;
            delete lease; // also
            return true;
        };
        std::remove_if(leases.begin(), leases.end(), expired); // expect: double-free
    }
    std::size_t count() const { return leases.size(); }

private:
    std::vector<Lease *> leases;
};

int main(int argc, char **)
{
    LeaseTable table;
    for (int i = 0; i < 4; i++)
        table.grant(100 + i, 10 * i);
    table.sweep(5 * argc);
    std::printf("%zu\n", table.count());
    return 0;
}
