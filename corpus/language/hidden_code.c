// Code in places that are easy to pass over.
#include <stdlib.h>
#include <string.h>

void asm_goto(void) { asm goto("jmp %l0" :::: out); return; out: malloc(1); } // expect: leak

void array_typedef(void) {
    typedef char Buffer[strlen(strdup("four"))]; // expect: leak
}

__attribute__((overloadable)) void overloaded(int n) {}
__attribute__((overloadable)) void overloaded(char *text) { strdup(text); } // expect: leak

int ruled_out(int n) { return sizeof n ? n : strlen(strdup("never")); }

struct nested { union { struct { char *text; int length; }; long bits; }; };
void nested_designator(void) { struct nested made = {.text = strdup("a"), .length = 1}; } // expect: leak
