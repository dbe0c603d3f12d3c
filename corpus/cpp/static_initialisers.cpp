// Initialisers of static variables run, whether or not anything reads the variable.
int *mk() { return new int(1); }
int val(int *p) { return *p; }
void a() { static int v = val(mk()); (void)v; } // expect: leak
void b(int *p) { static bool once = [&] { delete p; return true; }(); (void)once; delete p; } // expect: double-free
int table[] = {val(mk()), 2}; // expect: leak

struct Pair { int first, second; };
auto [first, second] = Pair{val(mk()), 2}; // expect: leak
template <class T> int instance = val(mk()); // expect: leak
int read_instance() { return instance<int>; }
template <class T> struct Registered {
    static int token;
    Registered() { (void)token; }
};
template <class T> int Registered<T>::token = val(mk()); // expect: leak
Registered<char> registered;
void local_table() { static int sizes[] = {val(mk()), 1}; } // expect: leak

struct Owner {
    int *held = mk();
    Owner() = default;
    Owner(const Owner &) = delete;
    ~Owner() { delete held; }
};
Owner &by_value() { static Owner owner; return owner; }
Owner *by_pointer() { static Owner *owner = new Owner; return owner; }
Owner &by_reference() { static Owner &owner = *new Owner; return owner; }
int *from_argument(int n) { static int *kept = new int(n); return kept; }

int main() {
    a();
    b(new int);
    for (int i = 0; i < 2; i++)
        *from_argument(i) = *by_value().held + *by_pointer()->held + *by_reference().held;
}
