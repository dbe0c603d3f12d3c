// A vector of three pointers, grown by realloc, whose iterators are pointers.
#include <cstdlib>
#include <cstring>
#include <new>

template <class T> class Vec {
    T *first, *last, *limit;

    void reserve(size_t n) {
        if (n <= size_t(limit - first)) return;
        size_t used = size();
        first = static_cast<T *>(realloc(first, n * sizeof(T)));
        if (!first) abort();
        last = first + used;
        limit = first + n;
    }

public:
    typedef T *iterator;
    Vec() : first(0), last(0), limit(0) {}
    ~Vec() { clear(); free(first); }
    iterator begin() { return first; }
    iterator end() { return last; }
    size_t size() const { return last - first; }
    bool empty() const { return first == last; }
    T &back() { return *(end() - 1); }
    T &operator[](size_t i) { return first[i]; }
    void push_back(const T &value) {
        if (last == limit) reserve(size() + 4);
        new (last++) T(value);
    }
    void pop_back() { --last; }
    void clear() { erase(begin(), end()); }
    iterator erase(iterator at) { return erase(at, at + 1); }
    iterator erase(iterator from, iterator to) {
        if (to != last) memmove(from, to, (last - to) * sizeof(T));
        last -= to - from;
        return from;
    }
};

struct Glyph { int id; };

struct Font {
    Vec<Glyph *> glyphs, recent;
    void load() { Glyph *glyph = new Glyph; glyphs.push_back(glyph); recent.push_back(glyph); }
    ~Font() { for (Vec<Glyph *>::iterator at = glyphs.begin(); at != glyphs.end(); ++at) delete *at; }
};

void good_font() { Font font; font.load(); }

void good_drained() {
    Vec<Glyph *> all;
    all.push_back(new Glyph);
    while (!all.empty()) { delete all.back(); all.pop_back(); }
}

void good_erased() {
    Vec<Glyph *> all;
    all.push_back(new Glyph);
    delete *all.begin();
    all.erase(all.begin());
    for (size_t i = 0; i < all.size(); i++) delete all[i];
}

void bad_popped() {
    Vec<Glyph *> all;
    all.push_back(new Glyph);
    all.pop_back(); // expect: leak
    for (size_t i = 0; i < all.size(); i++) delete all[i];
}

struct Forgetful {
    Vec<Glyph *> glyphs;
    void load() { glyphs.push_back(new Glyph); }
    ~Forgetful() {} // expect: leak
};

void bad_forgetful() { Forgetful each; each.load(); } // also
