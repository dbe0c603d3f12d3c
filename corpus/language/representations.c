/* Values that are not what an integer would be: a NaN, bytes that are not zero, and a union's other member. */
#include <string.h>
#include "../support.h"

void not_a_number(double d) { char *p = xmalloc(1); if (d != d) return; free(p); } // expect: leak
void tested_alike(double d, double e) { char *p = NULL; if (d == e) p = xmalloc(1); if (d != e) return; free(p); }

struct count { int n; };
void all_ones(void) { struct count s = { 0 }; char *p = xmalloc(1); memset(&s, -1, sizeof s); if (s.n < 0) return; free(p); } // expect: leak
void all_zeros(void) { struct count s = { 1 }; char *p = xmalloc(1); memset(&s, 0, sizeof s); if (s.n) return; free(p); }

union word { char *p; long n; };
void overwritten(void) { union word a; a.p = xmalloc(1); a.n = 0; free(a.p); } // expect: leak
void reused(void) { union word a; a.p = xmalloc(1); free(a.p); a.n = 0; }
void saved(void) { union word a; char *p = a.p = xmalloc(1); a.n = 0; free(p); }
void by_a_variable(long n) { union word a; a.p = xmalloc(1); a.n = n; free(a.p); } // expect: leak escape

void narrowed(int n) { if (n < 256) return; char *p = xmalloc(1); unsigned char c = n; if (c == 0) return; free(p); } // expect: leak
