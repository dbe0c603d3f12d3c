// A queue keeps one used page as a spare. The spare's link is stale, and owns nothing.
#include "../support.h"

class Pages {
    struct Page {
        Page *next;
        int value;
    };

    static Page *fresh() { return static_cast<Page *>(xcalloc(1, sizeof(Page))); }

    Page *head_ = fresh(), *tail_ = head_, *spare_ = nullptr;

public:
    ~Pages()
    {
        while (head_ != tail_) {
            Page *old = head_;
            head_ = head_->next;
            free(old);
        }
        free(head_);
        free(spare_);
    }

    void push(int value)
    {
        tail_->value = value;
        tail_->next = spare_ ? spare_ : fresh();
        spare_ = nullptr;
        tail_ = tail_->next;
    }

    int pop()
    {
        Page *old = head_;
        head_ = head_->next;
        free(spare_);
        spare_ = old;
        return old->value;
    }

    void forget_spare()
    {
        if (spare_)
            spare_ = nullptr; // expect: leak
    }
};

int balanced()
{
    Pages pages;
    pages.push(1);
    pages.push(2);
    return pages.pop() + pages.pop();
}
