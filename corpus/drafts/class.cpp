// A class of `void *`, as C++ was written before templates.
// escapes: unchecked
#include <cstdlib>

class Pointers {
public:
    Pointers() : items_(nullptr), size_(0) {}
    ~Pointers() { std::free(items_); }
    void add(void *item)
    {
        void **grown = static_cast<void **>(std::realloc(items_, (size_ + 1) * sizeof(void *)));
        if (!grown)
            std::abort();
        items_ = grown;
        items_[size_++] = item;
    }
    void *at(int i) const { return items_[i]; }
    void *take() { return size_ ? items_[--size_] : nullptr; }
    int size() const { return size_; }

private:
    Pointers(const Pointers &);
    void operator=(const Pointers &);
    void **items_;
    int size_;
};

struct Shape { int sides; };

void owner_and_view(Shape *fixed)
{
    Pointers owner, view;
    owner.add(new Shape());
    view.add(fixed);
    view.add(owner.at(0));
    for (int i = 0; i < owner.size(); i++)
        delete static_cast<Shape *>(owner.at(i));
}

void taken()
{
    Pointers owner;
    owner.add(new Shape());
    while (void *item = owner.take())
        delete static_cast<Shape *>(item);
}

void left()
{
    Pointers owner;
    owner.add(new Shape());
} // expect: leak
