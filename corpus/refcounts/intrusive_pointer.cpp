// A count that starts at zero, and a smart pointer that adds its reference in a helper.
#include <atomic>

struct Statistics {
    std::atomic<unsigned> brushes;
} statistics;

class Counted {
public:
    void retain() const { std::atomic_fetch_add(&users, 1u); }
    void release() const
    {
        if (std::atomic_fetch_sub(&users, 1u) == 1) // also
            delete this;
    }

protected:
    Counted() : users(0) {}
    virtual ~Counted() {}

private:
    mutable std::atomic<unsigned> users;
};

template <class T> class Handle {
public:
    explicit Handle(T *object) : object(object) { acquire(); }
    Handle(const Handle &other) : object(other.object) { acquire(); }
    ~Handle()
    {
        if (object)
            object->release();
    }

private:
    void acquire() const
    {
        if (object)
            object->retain();
    }

    T *object;
};

struct Brush : virtual Counted {
    explicit Brush(int width) : width(width) { ++statistics.brushes; }
    int width;
};

struct Airbrush : Brush {
    Airbrush() : Brush(9) {}
};

struct Easel {
    Easel() : brush(1) { ++statistics.brushes; }
    Brush brush;
};

void owns_what_embeds_a_count()
{
    delete new Easel;
}

void shares()
{
    Handle<Brush> first(new Airbrush);
    Handle<Brush> second(first);
}

void retains_once_more()
{
    Brush *brush = new Airbrush;
    Handle<Brush> handle(brush);
    brush->retain();
} // expect: leak

void releases_once_more()
{
    Brush *brush = new Airbrush;
    Handle<Brush> handle(brush);
    brush->release();
} // expect: use-after-free
