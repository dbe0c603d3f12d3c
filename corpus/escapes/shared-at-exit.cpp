// A second release that only a destructor makes, after a cast or at the end of the program.
struct Name {
    char *text = new char[16];
    ~Name() { delete[] text; }
};

Name original;
Name shallow_copy = original; // expect: double-free escape

struct Readable { virtual ~Readable() = default; };
struct Closable {
    char *buffer = new char[16];
    virtual ~Closable() { delete[] buffer; }
};
struct File : Readable, Closable {};

void finish(Readable &source) {
    if (auto *closable = dynamic_cast<Closable *>(&source))
        delete[] closable->buffer;
} // expect: leak escape

void read_file() {
    File file;
    finish(file);
} // expect: double-free escape
