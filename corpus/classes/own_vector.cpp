// A home-made vector frees only its array. Each class that has one must release the elements first.
#include "../support.h"

template <class T>
class Array {
public:
    Array() : low_(static_cast<T *>(xcalloc(8, sizeof(T)))), top_(low_) {}
    Array(const Array &) = delete;
    ~Array() { free(low_); }
    T *begin() { return low_; }
    T *end() { return top_; }
    void add(const T &item) { *top_++ = item; }

private:
    T *low_, *top_;
};

class Tidy {
public:
    ~Tidy()
    {
        for (int **page = pages_.begin(); page != pages_.end(); ++page)
            free(*page);
    }
    void extend() { pages_.add(static_cast<int *>(xmalloc(16))); }

private:
    Array<int *> pages_;
};

class Forgetful {
public:
    ~Forgetful() {} // expect: leak
    void extend() { pages_.add(static_cast<int *>(xmalloc(16))); }

private:
    Array<int *> pages_;
};

void uses_both()
{
    Tidy tidy;
    tidy.extend();
    Forgetful forgetful;
    forgetful.extend();
} // also
