// packages: zlib
// headers: zlib.h
// flags: -D_LARGEFILE64_SOURCE
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

void right_deflate(void) {
    z_stream stream = {0};
    if (deflateInit(&stream, 1) != Z_OK) return;
    deflateReset(&stream);
    deflateEnd(&stream);
}
void wrong_deflate(void) {
    z_stream stream = {0};
    if (deflateInit(&stream, 1) != Z_OK) return;
    if (deflate(&stream, Z_FINISH) != Z_STREAM_END) return; // expect: leak
    deflateEnd(&stream);
}
void right_failed_start(void) {
    z_stream stream = {0};
    if (deflateInit(&stream, 99) == Z_OK) deflateEnd(&stream);
}
void right_ended_twice(void) {
    z_stream stream;
    memset(&stream, 0, sizeof stream);
    inflateEnd(&stream);
    inflateInit(&stream);
    inflateEnd(&stream);
    inflateEnd(&stream);
}
void right_both_ways(void) {
    z_stream stream = {0};
    deflateInit(&stream, 1);
    deflateEnd(&stream);
    inflateInit(&stream);
    inflateEnd(&stream);
}
void wrong_started_twice(void) {
    z_stream stream = {0};
    if (inflateInit(&stream) != Z_OK) return;
    inflateInit(&stream); // expect: leak
    inflateEnd(&stream);
}
void wrong_copy(void) {
    z_stream stream = {0}, copy;
    if (inflateInit2(&stream, 15) != Z_OK) return;
    inflateCopy(&copy, &stream);
    inflateEnd(&stream);
} // expect: leak

struct reader { int count; z_stream stream; };
static struct reader *reader_new(void) {
    struct reader *reader = calloc(1, sizeof *reader);
    if (!reader || inflateInit(&reader->stream) != Z_OK) abort();
    return reader;
}
void right_member(void) {
    struct reader *reader = reader_new();
    inflateEnd(&reader->stream);
    free(reader);
}
void wrong_member(void) {
    struct reader *reader = reader_new();
    free(reader); // expect: leak
}

void right_buffers(void) {
    z_stream stream = {0};
    unsigned char *input = calloc(1, 8), *output = malloc(99);
    if (deflateInit(&stream, 1) == Z_OK) {
        stream.next_in = input, stream.avail_in = 8;
        stream.next_out = output, stream.avail_out = 99;
        deflate(&stream, Z_FINISH);
        deflateEnd(&stream);
    }
    free(input);
    free(output);
}
void wrong_buffer(void) {
    z_stream stream = {0};
    if (deflateInit(&stream, 1) != Z_OK) return;
    unsigned char *output = malloc(99);
    stream.next_out = output, stream.avail_out = 99;
    deflate(&stream, Z_FINISH);
    deflateEnd(&stream);
} // expect: leak

void right_file(void) {
    gzFile file = gzopen("a.gz", "w");
    if (!file) return;
    gzputs(file, "text");
    gzclose(file);
}
void wrong_file(void) {
    gzFile file = gzopen("a.gz", "w");
    if (file) gzputs(file, "text");
} // expect: resource-leak
void wrong_file_closed_twice(void) {
    gzFile file = gzopen("a.gz", "w");
    if (!file) return;
    gzclose(file);
    gzclose(file); // expect: resource-state
}
void right_descriptor(void) {
    int fd = creat("a.gz", 0600);
    if (fd < 0) return;
    gzFile file = gzdopen(fd, "w");
    if (file) gzclose(file);
    else close(fd);
}
void wrong_descriptor(void) {
    int fd = creat("a.gz", 0600);
    if (fd < 0) return;
    gzFile file = gzdopen(fd, "");
    if (file) gzclose(file);
} // expect: resource-leak
