// A member owns or does not, and its class's special functions must agree.
#include <algorithm>
#include <string>
#include <utility>

class Buffer {
public:
    explicit Buffer(int size = 8) : size_(size), bytes_(new char[size]) {}
    Buffer(const Buffer &other) : Buffer(other.size_) { std::copy(other.bytes_, other.bytes_ + size_, bytes_); }
    Buffer(Buffer &&other) noexcept : size_(other.size_), bytes_(other.bytes_) { other.bytes_ = nullptr; }
    ~Buffer() { delete[] bytes_; } // also
    Buffer &operator=(const Buffer &other) { if (this != &other) { delete[] bytes_; bytes_ = new char[other.size_]; } return *this; }
    Buffer &operator=(Buffer &&other) noexcept { std::swap(bytes_, other.bytes_); return *this; }
    void grow() { char *larger = new char[size_ *= 2]; delete[] bytes_; bytes_ = larger; }
    char *release() { return std::exchange(bytes_, nullptr); }
    char *data() const { return bytes_; }

private:
    int size_;
    char *bytes_;
};

static Buffer doubled(Buffer buffer) { buffer.grow(); return buffer; }
struct Pair { Buffer first, second; std::string name; };

void values(bool flag) { Buffer a, b = a, c(std::move(b)); a = c; b = flag ? doubled(a) : Buffer(3); const Buffer &kept = Buffer(); kept.data(); }
void composed() { Pair p, q = p; p = std::move(q); Pair many[2]; delete new Pair(p); delete[] new Buffer[3]; }
void released() { Buffer b; b.release(); } // expect: leak
void borrowed() { Buffer b; delete[] b.data(); } // expect: double-free

class CopyAndSwap {
public:
    CopyAndSwap() {}
    CopyAndSwap(const CopyAndSwap &other) : value_(new int(*other.value_)) {}
    ~CopyAndSwap() { delete value_; }
    CopyAndSwap &operator=(CopyAndSwap other) { swap(*this, other); return *this; }
    friend void swap(CopyAndSwap &a, CopyAndSwap &b) { using std::swap; swap(a.value_, b.value_); }

private:
    int *value_ = new int;
};

void swapped() { CopyAndSwap a, b; a = b; }

class Forgets {
public:
    Forgets() : kept_(new int), lost_(new int) {}
    ~Forgets() { delete kept_; } // expect: leak

private:
    int *kept_, *lost_;
};

void forgets_here() { Forgets f; } // also
void forgets_there() { delete new Forgets; } // also

class Unused {
public:
    Unused() : lost_(new int) {}
    ~Unused() {} // expect: leak

private:
    int *lost_;
};

class Careless {
public:
    Careless() : value_(new int) {}
    ~Careless() { delete value_; } // also
    Careless &operator=(const Careless &other) { value_ = new int(*other.value_); return *this; } // expect: leak
    void set(int *value) { value_ = value; } // expect: leak
    void clear() { delete value_; } // expect: double-free

private:
    int *value_;
};

struct Shallow {
    int *value = new int;
    ~Shallow() { delete value; } // also
};

static void by_value(Shallow) {}
static Shallow elided() { Shallow made; return made; }

void not_copied() { Shallow a = elided(); Shallow b = Shallow(); }
void copied() { Shallow a; Shallow b = a; } // expect: double-free
void passed() { Shallow a; by_value(a); } // expect: double-free
void assigned() { Shallow a, b; a = b; } // expect: double-free, leak

struct Defaulted {
    Defaulted() = default;
    Defaulted(Defaulted &&) = default;
    ~Defaulted() { delete value; } // also
    int *value = new int;
};

void moved() { Defaulted a; Defaulted b(std::move(a)); } // expect: double-free

// Whoever ends these objects releases their members.
struct Open { std::string name; int *value; Open() : value(new int) {} };
void seen_to() { Open *o = new Open; delete o->value; delete o; }
void not_seen_to() { Open o; } // expect: leak

class View {
public:
    explicit View(const int *value) : value_(value) {}
    int get() const { return *value_; }

private:
    const int *value_;
};

int viewed() { int *value = new int(1); int n = View(value).get(); delete value; return n; }

class Small {
public:
    explicit Small(int size) : bytes_(size > 8 ? new char[size] : inside_) {}
    ~Small() { if (bytes_ != inside_) delete[] bytes_; } // expect: leak escape

private:
    char *bytes_, inside_[8];
};

void small(int size) { Small s(size); }
