// Pointers whose failure is -1, not null.
#define _GNU_SOURCE
#include <iconv.h>
#include <sys/mman.h>

void converted(void) {
    iconv_t converter = iconv_open("UTF-8", "LATIN1");
    if (converter == (iconv_t)-1)
        return;
    iconv_close(converter);
}

void converter_left_open(void) {
    iconv_t converter = iconv_open("UTF-8", "LATIN1");
    if (converter == (iconv_t)-1)
        return;
    iconv(converter, 0, 0, 0, 0);
} // expect: resource-leak

void mapped(int fd) {
    char *page = mmap(0, 4096, PROT_READ, MAP_SHARED, fd, 0);
    if (page != MAP_FAILED)
        munmap(page, 4096);
}

int left_mapped(int fd) {
    char *page = mmap(0, 4096, PROT_READ, MAP_SHARED, fd, 0);
    if (page == MAP_FAILED)
        return -1;
    return *page; // expect: resource-leak
}

void grown(int fd) {
    char *page = mmap(0, 4096, PROT_READ, MAP_SHARED, fd, 0);
    if (page == MAP_FAILED)
        return;
    char *larger = mremap(page, 4096, 8192, MREMAP_MAYMOVE);
    if (larger == MAP_FAILED)
        munmap(page, 4096); // known false: resource-state refuted an allocation that equals -1 counts as null
    else
        munmap(larger, 8192);
}

struct converter { iconv_t state; };

void converter_open(struct converter *c) { c->state = iconv_open("UTF-8", "LATIN1"); }

void converter_free(struct converter *c)
{
    if (c->state != (iconv_t)-1)
        iconv_close(c->state);
    free(c);
}
