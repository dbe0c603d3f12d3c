#include <cstdio>
#include <functional>
#include <map>
#include <memory>

class Loop {
public:
    void onTick(const void *key, std::function<void(long)> hook) { hooks[key] = std::move(hook); }
    void forget(const void *key) { hooks.erase(key); }
    void tick(long busy)
    {
        for (auto &entry : hooks)
            entry.second(busy);
    }

private:
    std::map<const void *, std::function<void(long)>> hooks;
};

struct Totals {
    long ticks = 0;
    long busy = 0;
};

class Meter {
public:
    explicit Meter(Loop &loop) : loop(loop), totals(std::make_unique<Totals>())
    {
        loop.onTick(this, [raw = totals.get()](long busy) {
            raw->ticks++; // expect: use-after-free
            raw->busy += busy;
        });
    }
    void print() const { std::printf("%ld in %ld\n", totals->busy, totals->ticks); }

private:
    Loop &loop;
    std::unique_ptr<Totals> totals;
};

int main(int argc, char **)
{
    Loop loop;
    {
        Meter meter(loop);
        for (int i = 0; i < argc; i++)
            loop.tick(10 + i);
        meter.print();
    }
    loop.tick(3);
    return 0;
}
