/* What a batch of programs is compiled with, so that `runtime.c` can follow and steer it. */
#include <stdlib.h>

#ifdef __cplusplus
#include <vector>
#define GUARDED(call) try { return call; } catch (int) { return 0; }
extern "C" {
#else
#define GUARDED(call) return call;
#endif

struct program { int (*entry)(int, int, int); int inputs; };
extern const struct program programs[];

void step(int line);
void declare(const void *start, size_t size);
int allocation_fails(void);
void *reallocate(void *old, size_t size);
void give_up(void);

#ifdef __cplusplus
}
#endif

#define STEP step(__LINE__);
#define DECLARE(variable) declare(&variable, sizeof variable);
#define TOUCH(pointer) if (pointer) (pointer)[3] = 0;
#define malloc(size) (allocation_fails() ? NULL : malloc(size))
#define calloc(count, size) (allocation_fails() ? NULL : calloc(count, size))
#define realloc(old, size) (allocation_fails() ? NULL : reallocate(old, size))
#define abort() give_up()
