/* A tag says which member of a union is in use. */
// escapes: unchecked
#include "../support.h"

struct value {
    enum { NUMBER, STRING, BYTES } tag;
    union {
        double number;
        char *string;
        struct {
            unsigned char *data;
            size_t size;
        } bytes;
    } as;
};

struct value *number_new(double number)
{
    struct value *value = xmalloc(sizeof *value);
    value->tag = NUMBER;
    value->as.number = number;
    return value;
}

struct value *string_new(const char *text)
{
    struct value *value = xmalloc(sizeof *value);
    value->tag = STRING;
    value->as.string = xstrdup(text);
    return value;
}

struct value *bytes_new(size_t size)
{
    struct value *value = xmalloc(sizeof *value);
    value->tag = BYTES;
    value->as.bytes.data = xmalloc(size);
    value->as.bytes.size = size;
    return value;
}

void value_free(struct value *value)
{
    switch (value->tag) {
    case STRING:
        free(value->as.string);
        break;
    case BYTES:
        free(value->as.bytes.data);
        break;
    case NUMBER:
        break;
    }
    free(value);
}

void balanced(void)
{
    value_free(number_new(1));
    value_free(string_new("a"));
    value_free(bytes_new(8));
}

void frees_only_the_shell(void)
{
    struct value *value = string_new("a");
    free(value); // expect: leak
}

void forgotten(void)
{
    struct value *value = number_new(1);
    use(value);
} // expect: leak
