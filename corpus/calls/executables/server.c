#include "../../support.h"

char *greeting(void);

void handle(char *message)
{
    puts(message);
}

int main(int argc, char **argv)
{
    for (int i = 0; i < argc; i++) {
        char *message = greeting();
        if (argv[i][0] == '-')
            continue; // expect: leak
        handle(message);
        free(message);
    }
    return 0;
}
