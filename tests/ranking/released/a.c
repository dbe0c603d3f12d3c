void *malloc(__SIZE_TYPE__); void free(void *); int ask(int); void mystery(void *);
char *make(void) { return malloc(1); }
void lost(void) { char *p = make(); if (ask(0)) return; free(p); }
void twice(char *p) { free(p); free(p); }
void unsure(void) { char *p = malloc(1); for (int i = 0; i < 9999; i++) ask(i); }
void hides(void) { mystery(malloc(1)); }
