// A library whose source is missing, described by signatures.
#include <string>

namespace gfx {
struct Error {};
class Image;
class Layer {
public:
    Layer();
    ~Layer();
};
class Canvas {
public:
    explicit Canvas(Layer *background);
    ~Canvas();
    void add(Layer *layer);
    void add(Layer *layer, bool shared);
    Layer *detach(const std::string &name);
    Layer *top() const;
    void flush();
    static Canvas *open(const char *path);
};
Image *load(const char *path);
void release(Image *image);
void fetch(Image *&out);
}  // namespace gfx

void hands_over(gfx::Canvas &canvas) { canvas.add(new gfx::Layer); }
void only_lends(gfx::Canvas &canvas) { canvas.add(new gfx::Layer, true); } // expect: leak
void constructor_takes() { gfx::Canvas canvas(new gfx::Layer); }

void deletes_what_it_gave(gfx::Canvas &canvas) {
    gfx::Layer *layer = new gfx::Layer;
    canvas.add(layer);
    delete layer; // expect: double-free
}

void deletes_detached(gfx::Canvas &canvas) { delete canvas.detach("sky"); }
void drops_detached(gfx::Canvas &canvas) { canvas.detach("sky"); } // expect: leak
void peeks(gfx::Canvas &canvas) { canvas.top(); }
void closes() { delete gfx::Canvas::open("a"); }
void leaves_open() { gfx::Canvas::open("a"); } // expect: leak

void releases() { gfx::release(gfx::load("a")); }
void releases_fetched() {
    gfx::Image *image = nullptr;
    gfx::fetch(image);
    gfx::release(image);
}
void drops_fetched() {
    gfx::Image *image = nullptr;
    gfx::fetch(image);
} // expect: leak

void unsafe_flush(gfx::Canvas &canvas) {
    gfx::Image *image = gfx::load("a");
    canvas.flush(); // expect: leak
    gfx::release(image);
}

void safe_flush(gfx::Canvas &canvas) {
    gfx::Image *image = gfx::load("a");
    try {
        canvas.flush();
    } catch (...) {
    }
    gfx::release(image);
}

void typed_handler(gfx::Canvas &canvas) {
    try {
        gfx::Image *image = gfx::load("a");
        canvas.flush(); // expect: leak
        gfx::release(image);
    } catch (const gfx::Error &) {
    }
}
