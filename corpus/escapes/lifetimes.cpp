// Lives that start or end apart from their storage.
// flags: -std=c++20
#include <memory>
#include <new>
#include <string>
#include <utility>
#include <vector>

union Text {
    std::string text;
    explicit Text(const char *given) : text(given) {} // expect: leak escape
    ~Text() {}
};
union Number {
    int number;
    explicit Number(int given) : number(given) {}
};
int in_unions() { return Text("long").text.size() + Number(1).number; }

void built_over(std::string &title) { std::construct_at(&title, "untitled"); } // expect: leak escape
void assigned(std::string &title) { title = "untitled"; }

struct Image {
    char *pixels = new char[64];
    ~Image() { delete[] pixels; } // also
};
void ended_twice() {
    Image image;
    std::destroy_at(&image);
} // expect: double-free
void renewed() {
    Image image;
    std::destroy_at(&image);
    std::construct_at(&image);
}

struct Careless {
    std::vector<char> body;
    void operator delete(Careless *packet, std::destroying_delete_t) { ::operator delete(packet); } // expect: leak escape
};
struct Careful {
    char *body = new char[8];
    ~Careful() { delete[] body; }
    void operator delete(Careful *packet, std::destroying_delete_t) {
        packet->~Careful();
        ::operator delete(packet);
    }
};
void careless(Careless *packet) { delete packet; }
void careful(Careful *packet) { delete packet; }

struct Stream {
    char *buffer;
    explicit Stream(char *given = nullptr) : buffer(given) {}
    virtual ~Stream() { delete[] buffer; }
};
struct Reader : virtual Stream {
    Reader() {}
    explicit Reader(char *given) : Stream(given) {}
};
struct FileReader : Reader {
    FileReader() {}
    explicit FileReader(char *given) : Reader(given) {} // expect: leak escape
};

thread_local char *scratch;
thread_local char *cursor;
void per_thread(char *text) {
    if (!scratch)
        scratch = new char[64]; // expect: leak escape
    cursor = text;
}

struct Record {
    template <std::size_t I> auto get() const {
        if constexpr (I == 0)
            return 7;
        else
            return new char[16];
    }
};
template <> struct std::tuple_size<Record> : std::integral_constant<std::size_t, 2> {};
template <> struct std::tuple_element<0, Record> { using type = int; };
template <> struct std::tuple_element<1, Record> { using type = char *; };
int decomposed(Record record) {
    auto [id, name] = record; // expect: leak escape
    return id;
}
int asked(Record record) { return record.get<0>(); }
