/* cJSON_Utils.c:1370: merge_patch leaks `target` when the recursive call fails.
 * Given no target it makes its own, so the caller has no pointer that it could free instead. */
#include "cJSON_Utils.h"
#include "cjson_failure.h"

int main(int argc, char **argv) {
    cJSON *patch = cJSON_Parse("{\"key\": 1}");
    if (argc == 1) fail_allocation(2); /* the target, then the copy of the number */
    cJSON_Delete(cJSONUtils_MergePatch(NULL, patch));
    cJSON_Delete(patch);
    return 0;
}
