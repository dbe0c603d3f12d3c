// A destructor that deletes the rest of its list returns, so what follows a call of it is checked.
#include <memory>

struct Plain {
    Plain *next = nullptr;
    ~Plain() { delete next; } // also
};

struct Smart {
    std::unique_ptr<Smart> next;
};

void deletes_the_head()
{
    Plain *head = new Plain;
    head->next = new Plain;
    delete head;
}

void deletes_the_tail_first()
{
    Plain *head = new Plain;
    head->next = new Plain;
    delete head->next;
    delete head; // expect: double-free
}

void leaks_afterwards()
{
    Smart *spare = new Smart;
    Smart *head = new Smart;
    head->next.reset(new Smart);
    delete head;
} // expect: leak
