// A small value class points at a block. Copies of it are views: it has no destructor.
#include <cstdio>
#include <cstdlib>
#include <cstring>

struct Cell {
  unsigned char *raw;
  explicit Cell(unsigned char *at) : raw(at) {}

  Cell next() const {
    unsigned char *at;
    std::memcpy(&at, raw, sizeof at);
    return Cell(at);
  }
  void link(Cell to) { std::memcpy(raw, &to.raw, sizeof to.raw); }
  void grow(size_t extra) {
    unsigned char *bigger = static_cast<unsigned char *>(std::realloc(raw, sizeof raw + extra));
    if (!bigger) std::abort();
    raw = bigger;
  }
};

Cell make_cell() {
  unsigned char *at = static_cast<unsigned char *>(std::calloc(1, sizeof at));
  if (!at) std::abort();
  return Cell(at);
}

int length(Cell from) { return from.raw ? 1 + length(from.next()) : 0; } // expect: leak escape

void discard(Cell from) {
  if (!from.raw) return;
  discard(from.next());
  std::free(from.raw);
}

int main() {
  Cell head = make_cell();
  head.grow(8);
  head.link(make_cell()); // expect: leak escape
  std::printf("%d\n", length(head));
  discard(head);
  return 0;
}
