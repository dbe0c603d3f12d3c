// An array that has no method to add an element: its users size it, and store through references.
#include <cstdlib>
#include <cstring>

template <class T> class Cells {
    T *cells;
    unsigned count;

public:
    Cells() : cells(0), count(0) {}
    ~Cells() { free(cells); }
    unsigned size() const { return count; }
    void resize(unsigned size) {
        if (!(cells = (T *)realloc(cells, size * sizeof(T) + 1))) abort();
        count = size;
    }
    T &operator[](unsigned at) { return cells[at]; }
};

struct Names {
    Cells<char *> texts, views;
    Names() { texts.resize(1); texts[0] = 0; views.resize(1); }
    void set(const char *text) { free(texts[0]); views[0] = texts[0] = strdup(text); }
    void hide() { views.resize(0); }
    void forget() { texts.resize(0); } // expect: leak
    ~Names() { for (unsigned i = 0; i < texts.size(); i++) free(texts[i]); }
};

void use_names() { Names names; names.set("a"); names.hide(); names.forget(); }
