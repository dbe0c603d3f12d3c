/* Loads a document whose stack of nodes cannot grow. Link with -Wl,--wrap=realloc. */
#include <assert.h>
#include <stdbool.h>
#include <string.h>
#include <yaml.h>

static yaml_document_t document;
static bool failing;

void *__real_realloc(void *block, size_t size);

void *__wrap_realloc(void *block, size_t size) {
    return failing && block == document.nodes.start ? NULL : __real_realloc(block, size);
}

/* The stack starts with room for 16 nodes, so `text` needs at least 17. */
static void load(const char *text, bool fail) {
    yaml_parser_t parser;
    failing = fail;
    yaml_parser_initialize(&parser);
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    yaml_parser_load(&parser, &document);
    assert(parser.error == (fail ? YAML_MEMORY_ERROR : YAML_NO_ERROR));
    yaml_document_delete(&document);
    yaml_parser_delete(&parser);
}
