/* Shared by two executables, which each define main and handle. */
#include "../../support.h"

char *greeting(void)
{
    return xstrdup("hello");
}
