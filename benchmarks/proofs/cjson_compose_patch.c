/* cJSON_Utils.c:1110: compose_patch leaks the value of "op" when cJSON_AddItemToObject fails. */
#include "cJSON_Utils.h"
#include "cjson_failure.h"

int main(int argc, char **argv) {
    cJSON *patches = cJSON_CreateArray();
    if (argc == 1) fail_allocation(4); /* the patch, the value, its text, then the key */
    cJSONUtils_AddPatchToArray(patches, "remove", "/key", NULL);
    cJSON_Delete(patches);
    return 0;
}
