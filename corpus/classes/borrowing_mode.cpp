// A key borrows its text or owns it, as its constructor is told, also through another class's constructor.
#include <cstdlib>
#include <cstring>

class Key {
public:
    enum Mode { kBorrow, kAdopt };
    Key(const char *text, Mode mode) : text_(text) { bits_.mode = mode & 3; }
    Key(const Key &) = delete;
    ~Key()
    {
        if (text_ && bits_.mode == kAdopt) // expect: leak escape
            std::free(const_cast<char *>(text_));
    }
    bool same(const Key &other) const { return std::strcmp(text_, other.text_) == 0; }

private:
    const char *text_;
    struct {
        unsigned mode : 2;
    } bits_;
};

struct Entry {
    Key key;
    explicit Entry(const char *name) : key(strdup(name), Key::kAdopt) {}
};

bool borrows(const char *name)
{
    Entry entry("colour");
    Key probe(name, Key::kBorrow);
    return entry.key.same(probe);
}

bool borrows_a_copy(const char *name)
{
    Entry entry("colour");
    Key probe(strdup(name), Key::kBorrow);
    return entry.key.same(probe); // expect: leak
}
