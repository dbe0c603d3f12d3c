// A template's argument is not the object on which a method is called.
enum Unit { inch, foot };

struct Ruler {
    int last = 0;
    int *marks = nullptr;
    template <Unit step> void advance(int n) { last += step * n; } // also
    template <Ruler *other> void drop() { delete marks; }
    void place(int n) { advance<inch>(n); }
    void qualified(int n) { Ruler::advance<inch>(n); }
    void spoken(int n) { this->advance<inch>(n); }
    void reset();
    void reset_twice();
    ~Ruler() { delete marks; } // also
};
Ruler spare;

#define ADVANCE(ruler) (ruler).advance<foot>(1)

void Ruler::reset() { drop<&spare>(); marks = nullptr; }
void Ruler::reset_twice() { drop<&spare>(); delete marks; marks = nullptr; } // expect: double-free
int measure(int n) { Ruler ruler; ruler.marks = new int; ruler.place(n); ADVANCE(ruler); return ruler.last; }
void nowhere(int n) { Ruler *ruler = nullptr; ruler->advance<inch>(n); } // expect: null-dereference
