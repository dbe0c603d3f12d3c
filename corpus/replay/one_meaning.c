// Inference, the simulation and the replay agree on what a test means. Only two of these functions have a defect.
// escapes: unchecked
#include <stdlib.h>

void bits_leak(int f) { char *p = 0; if (f & 4) p = malloc(4); f |= 1; if (f & 4) free(p); }
void bits_double(int f) { char *p = malloc(4); if (f & 4) free(p); f |= 1; if (!(f & 4)) free(p); }
void mul_uaf(int n) { char *p = malloc(4); if (!p) return; if (n * 2 > 10) free(p); if (n <= 5) { p[0] = 1; free(p); } }
void mul_double(int n) { char *p = malloc(4); if (!p) return; if (n * 2 > 10) free(p); if (n <= 5) free(p); }
void trans_uaf(int a, int b, int c) { char *p = malloc(4); if (!p) return; if (a < b && b < c) { free(p); if (c < a) p[0] = 1; } else free(p); }
void trans_double(int a, int b, int c) { char *p = malloc(4); if (!p) return; if (a < b && b < c) { free(p); if (c < a) free(p); } else free(p); }
void trans_null(int a, int b, int c) { char x; char *p = &x; if (a < b && b < c) p = 0; if (c < a) p[0] = 1; }
void loop_ok(void) { char *p = malloc(4); for (int i = 0; i < 5; i++) if (i == 4) free(p); }
void loop_bad(void) { char *p = malloc(4); for (int i = 0; i < 5; i++) if (i >= 3) free(p); } // expect: double-free
static void both(char *a, char *b) { free(a); free(b); } // also
void alias(void) { char *p = malloc(4); both(p, p); } // expect: double-free
