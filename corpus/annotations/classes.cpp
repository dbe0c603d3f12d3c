// Annotations in C++: on methods, members and templates, and `gsl::owner`.
#include "../support.h"

namespace gsl {
template <class T> using owner = T;
}

struct Seed {
    int kind = 0;
};

gsl::owner<Seed *> buy();
void plant(gsl::owner<Seed *> seed);
using Packet = gsl::owner<Seed *>;

void right_owner()
{
    plant(buy());
}

void wrong_owner_ignored()
{
    use(buy()); // expect: leak
}

void wrong_owner_parameter(Packet seed)
{
    use(seed);
} // expect: leak

gsl::owner<Seed *> wrong_owner_result()
{
    static Seed only_one;
    return &only_one; // expect: annotation
}

class Pot {
public:
    explicit Pot(gsl::owner<Seed *> seed) : seed(seed) {}
    Pot(const Pot &) = delete;
    ~Pot() { delete seed; }

private:
    gsl::owner<Seed *> seed;
};

class WrongPot {
public:
    WrongPot() : seed(buy()) {}
    WrongPot(const WrongPot &) = delete;
    ~WrongPot() {} // expect: leak

private:
    gsl::owner<Seed *> seed;
};

void right_pot()
{
    Pot pot(buy());
}

class Bed {
public:
    virtual ~Bed() = default;
    virtual void sow(/*@only@*/ Seed *seed) = 0;
    /*@dependent@*/ Seed *first() const;
};

class RightBed : public Bed {
public:
    void sow(Seed *seed) override { delete seed; }
};

class WrongBed : public Bed {
public:
    void sow(Seed *seed) override
    {
        use(seed);
    } // expect: leak
};

void right_method(Bed &bed)
{
    use(bed.first());
    bed.sow(new Seed);
}

void wrong_method(Bed &bed)
{
    delete bed.first(); // expect: annotation
}

template <class T> void wrong_template(/*@only@*/ T *item)
{
    use(item);
} // expect: leak

void right_instance()
{
    wrong_template(new Seed);
}
