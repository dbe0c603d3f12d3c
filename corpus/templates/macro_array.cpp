// A macro makes an array class for each type. The count is in a base that they share.
#include <cstdlib>
#include <cstring>

class ArrayBase {
protected:
    unsigned count;

public:
    ArrayBase() : count(0) {}
    unsigned Size() { return count; }
};

#define ARRAY(Name, Type) \
    class Name : public ArrayBase { \
        Type *elements; \
    public: \
        Name() : elements(0) {} \
        ~Name() { free(elements); } \
        void Add(Type element) { \
            if (!(elements = (Type *)realloc(elements, (count + 1) * sizeof element))) abort(); \
            elements[count++] = element; \
        } \
        void Delete(unsigned at) { \
            count--; \
            memmove(&elements[at], &elements[at + 1], (count - at) * sizeof(Type)); \
        } \
        Type &operator[](unsigned at) { return elements[at]; } \
    };

struct Atom { int kind; };
ARRAY(AtomArray, Atom *)
ARRAY(NumberArray, int)

struct File {
    AtomArray atoms, tracks;
    NumberArray ids;
    void read() { Atom *atom = new Atom; atoms.Add(atom); tracks.Add(atom); ids.Add(ids.Size()); }
    void dropTrack() { tracks.Delete(0); }
    void dropAtom() { atoms.Delete(0); } // expect: leak
    ~File() { for (unsigned i = 0; i < atoms.Size(); i++) delete atoms[i]; }
};

void use_file() { File file; file.read(); file.dropTrack(); file.dropAtom(); }
