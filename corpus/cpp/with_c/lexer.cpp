// C and C++ share functions, records and what their fields own.
#include <cstdlib>
#include <memory>
#include <vector>

#include "token.h"

int *counter_new(void) { return new int; }

void frees_each() {
    std::vector<token *> tokens{token_new("a"), token_new("b")};
    for (token *each : tokens)
        token_free(each);
}

void frees_none() {
    std::vector<token *> tokens;
    tokens.push_back(token_new("a"));
} // expect: leak

void frees_by_deleter() { std::unique_ptr<token, void (*)(token *)> held(token_new("a"), token_free); }

void frees_only_the_record() { std::free(token_new("a")); } // expect: leak
