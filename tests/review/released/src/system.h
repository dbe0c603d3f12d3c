void *malloc(__SIZE_TYPE__);
void free(void *);
int rand(void);
void *fopen(const char *, const char *);
void adopt(char *);
void mystery(void *);
