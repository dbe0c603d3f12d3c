/* src/loader.c:458: yaml_parser_load_sequence leaks items.start when the stack of nodes cannot grow. */
#include "libyaml_failure.h"

int main(int argc, char **argv) {
    load("[2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, []]", argc == 1);
    return 0;
}
