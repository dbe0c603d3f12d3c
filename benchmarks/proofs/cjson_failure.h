/* Makes one of cJSON's allocations fail. */
#include <stdlib.h>

#include "cJSON.h"

static int countdown;

static void *failing_malloc(size_t size) {
    return countdown > 0 && --countdown == 0 ? NULL : malloc(size);
}

/* Fail the nth allocation from now, counting from 1, and no other. */
static void fail_allocation(int nth) {
    cJSON_Hooks hooks = {failing_malloc, free};
    cJSON_InitHooks(&hooks);
    countdown = nth;
}
