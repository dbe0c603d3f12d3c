// A class with no destructor is a view of a block. Its copies borrow, and a pointer that is copied as bytes escapes.
#include "../support.h"

struct Cell {
    unsigned char *raw;

    explicit Cell(unsigned char *at) : raw(at) {}

    Cell next() const
    {
        unsigned char *at;
        memcpy(&at, raw, sizeof at);
        return Cell(at);
    }

    void link(Cell to) { memcpy(raw, &to.raw, sizeof to.raw); }
};

Cell make_cell() { return Cell(static_cast<unsigned char *>(xcalloc(1, sizeof(void *)))); }

int length(Cell from) { return from.raw ? 1 + length(from.next()) : 0; } // expect: leak escape

void discard(Cell cell) { free(cell.raw); }

void extends(Cell last)
{
    last.link(make_cell()); // expect: leak escape
}

void balanced()
{
    Cell cell = make_cell();
    length(cell);
    discard(cell);
}

void forgets()
{
    Cell cell = make_cell();
    length(cell);
} // expect: leak

void discards_the_next(Cell cell)
{
    discard(cell.next());
}
