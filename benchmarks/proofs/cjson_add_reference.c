/* cJSON.c:2072: cJSON_AddItemReferenceToObject leaks the reference when the key cannot be copied. */
#include "cjson_failure.h"

int main(int argc, char **argv) {
    cJSON *object = cJSON_CreateObject();
    cJSON *item = cJSON_CreateNull();
    if (argc == 1) fail_allocation(2); /* the reference, then the key */
    cJSON_AddItemReferenceToObject(object, "key", item);
    cJSON_Delete(object);
    cJSON_Delete(item);
    return 0;
}
