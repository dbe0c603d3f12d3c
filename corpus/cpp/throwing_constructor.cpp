// A constructor that throws has destroyed the members that it built, so its caller has nothing to release.
#include <memory>

struct Link {
    std::unique_ptr<Link> next;
};

class Chain {
public:
    explicit Chain(int length)
    {
        for (int i = 0; i < length; i++)
            append();
        if (length > 8)
            throw length;
    }

private:
    void append()
    {
        std::unique_ptr<Link> *last = &first;
        while (*last)
            last = &(*last)->next;
        last->reset(new Link);
    }

    std::unique_ptr<Link> first;
};

struct Necklace : Chain {
    explicit Necklace(int length) : Chain(length) {}
};

void on_the_stack(int length)
{
    Necklace necklace(length);
}

void on_the_heap(int length)
{
    delete new Necklace(length);
}

void loses_what_came_before(int length)
{
    int *clasp = new int;
    Necklace necklace(length); // expect: leak
    delete clasp;
}
