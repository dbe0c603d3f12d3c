// Which handler an exception meets, and the copy that it takes.
// flags: -std=c++17
struct Base {};
class Private : Base {};
class Public : public Base {};

void private_base() {
    char *buffer = new char[16];
    try {
        throw Private(); // expect: leak
    } catch (const Base &) {
        delete[] buffer;
    }
}
void public_base() {
    char *buffer = new char[16];
    try {
        throw Public();
    } catch (const Base &) {
        delete[] buffer;
    }
}

struct Shallow {
    char *text = new char[32];
    ~Shallow() { delete[] text; } // also
};
struct Deep {
    char *text = new char[32];
    Deep() {}
    Deep(const Deep &) {}
    ~Deep() { delete[] text; }
};
void shallow_copy() {
    try {
        throw Shallow();
    } catch (Shallow error) { // also
        error.text[0] = 0;
    } // expect: double-free
}
void deep_copy() {
    try {
        throw Deep();
    } catch (Deep error) {
        error.text[0] = 0;
    }
}

struct Transaction {
    bool committed = false;
    ~Transaction() noexcept(false) {
        if (!committed)
            throw 1; // expect: leak escape
    }
};
struct Quiet {
    ~Quiet() {
        try {
            throw 1;
        } catch (int) {
        }
    }
};
