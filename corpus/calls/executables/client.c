#include "../../support.h"

char *greeting(void);

void handle(char *message)
{
    puts(message);
    free(message);
}

int main(void)
{
    handle(greeting());
    return 0;
}
