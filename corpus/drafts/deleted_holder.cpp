// A `delete` of a drafted class drops what it holds, which its user may have released first.
#include <vector>

struct Points {
    int count = 0;
};

class Segment;

class Crossings {
    Segment *edge;

public:
    Crossings(Segment *given) : edge(given) {}
};

class Segment {
    Crossings crossings;
    Points *points;
    const void *context;

public:
    Segment(Points *given, const void *data) : crossings(this), points(given), context(data) {}
    virtual ~Segment() {}
    Points *get() const { return points; }
    const void *data() const { return context; }
};

static void extract(std::vector<Segment *> &all, const void *source) {
    all.push_back(new Segment(new Points, source));
}

void releases_both(const void *source) {
    std::vector<Segment *> all;
    extract(all, source);
    for (Segment *each : all) {
        delete each->get();
        delete each; // expect: leak escape
    }
}

void forgets_the_points(const void *source) {
    std::vector<Segment *> all;
    extract(all, source);
    for (Segment *each : all)
        delete each; // expect: leak
}
