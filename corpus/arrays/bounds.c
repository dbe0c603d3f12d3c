/* A loop has released every element of an array only if its start, step and bound show it. */
// escapes: unchecked
#include "../support.h"

#define FILL(a, n) for (int i = 0; i < (n); i++) (a)[i] = xmalloc(1)

void whole(void) { char *a[3]; FILL(a, 3); for (int i = 0; i < 3; i++) free(a[i]); }
void down(void) { char *a[3]; FILL(a, 3); for (int i = 3; i--;) free(a[i]); }
void cursor(void) { char *a[3]; FILL(a, 3); for (char **p = a; p < a + 3; p++) free(*p); }
void pairs(void) { char *a[4]; FILL(a, 4); for (int i = 0; i < 4; i += 2) { free(a[i]); free(a[i + 1]); } }
void partly_used(void) { char *a[8]; FILL(a, 3); for (int i = 0; i < 3; i++) free(a[i]); }
void one_based(int n) { char **a = xmalloc(8 * n + 8); for (int i = 1; i <= n; i++) a[i] = xmalloc(1); for (int i = 1; i <= n; i++) free(a[i]); free(a); }
void at_the_bottom(int n) { char **a = xmalloc(8 * n); FILL(a, n); if (n > 0) do free(a[--n]); while (n > 0); free(a); }

void too_few(void) { char *a[3]; FILL(a, 3); for (int i = 0; i < 2; i++) free(a[i]); } // expect: leak
void listed(void) { char *a[] = { xmalloc(1), xmalloc(1) }; for (int i = 0; i < 1; i++) free(a[i]); } // expect: leak
void late(void) { char *a[3]; FILL(a, 3); for (char **p = a + 1; p < a + 3; p++) free(*p); } // expect: leak
void striding(void) { char *a[4]; FILL(a, 4); for (int i = 0; i < 4; i += 2) free(a[i]); } // expect: leak
void not_zero(void) { char *a[3]; FILL(a, 3); for (int i = 2; i > 0; i--) free(a[i]); } // expect: leak
void other_count(int n, int m) { char **a = xmalloc(8 * n); FILL(a, n); for (int i = 0; i < m; i++) free(a[i]); free(a); } // expect: leak
void doubling(void) { char *a[4]; FILL(a, 4); for (int i = 0; i < 4; i = 2 * i + 1) free(a[i]); } // expect: leak

static void free_all(char **a, int n) { for (int i = 0; i < n; i++) free(a[i]); }
void given_all(void) { char *a[3]; FILL(a, 3); free_all(a, 3); }
void given_tail(void) { char *a[3]; FILL(a, 3); free_all(a + 1, 2); } // expect: leak
void given_fewer(int n) { char **a = xmalloc(8 * n); FILL(a, n); free_all(a, n - 1); free(a); } // expect: leak
