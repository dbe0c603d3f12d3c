// A base class whose destructor is in another library may well release its own members.
#include "../support.h"

struct Binary {
    virtual ~Binary();
    void *data = nullptr;
};

struct Block : Binary {
    ~Block() override;
    void read();
};

Block::~Block() {} // expect: leak escape

void Block::read() {
    free(data);
    data = xmalloc(4);
}

void read_once() {
    Block *block = new Block;
    block->read();
    delete block;
}
