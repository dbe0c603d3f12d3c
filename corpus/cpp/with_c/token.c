#include "token.h"

#include <stdlib.h>
#include <string.h>

struct token *token_new(const char *text) {
    struct token *token = malloc(sizeof *token);
    if (!token)
        abort();
    token->text = strdup(text);
    return token;
}

void token_free(struct token *token) {
    free(token->text);
    free(token);
}

void frees_what_cpp_made(void) { free(counter_new()); } // expect: mismatched-free
