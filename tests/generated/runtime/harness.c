/* Runs each program of a batch on every input, in a process of its own. Everything is reported on standard error. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SECONDS = 30 };

extern int (*const programs[])(unsigned bits); /* ends in null */

int main(void)
{
    for (int i = 0; programs[i]; i++) {
        int status;
        pid_t child = fork();
        if (child == 0) {
            alarm(SECONDS);
            for (unsigned bits = 0; bits < INPUTS; bits++)
                programs[i](bits);
            exit(0); /* LeakSanitizer looks now */
        }
        if (child < 0 || waitpid(child, &status, 0) < 0) {
            perror("harness");
            _exit(1);
        }
        fprintf(stderr, "\n@@ status %d\n", status);
    }
    _exit(0);
}
