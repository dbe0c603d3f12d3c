// Null: assigned, tested, returned, or left by zeroing.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct user { const char *name; struct user *boss; int age; };

int wrong_after_test(struct user *user)
{
    if (!user)
        puts("nobody");
    return user->age; // expect: null-dereference
}

int wrong_member_after_test(struct user *user)
{
    if (user->boss == NULL)
        puts("the owner");
    return user->boss->age; // expect: null-dereference
}

int wrong_or_for_and(struct user *user)
{
    return user != NULL || user->age > 0; // expect: null-dereference
}

static int age_or_zero(struct user *user)
{
    return user ? user->age : 0;
}

int right_callee_is_only_careful(struct user *user)
{
    return age_or_zero(user) + user->age;
}

static size_t name_length(struct user *user)
{
    return strlen(user->name); // also
}

size_t wrong_zeroed(void)
{
    struct user user;
    memset(&user, 0, sizeof user);
    return name_length(&user); // expect: null-dereference
}

size_t right_set(void)
{
    struct user user = { .name = "ann" };
    return name_length(&user);
}

void right_no_bytes(char *to)
{
    memcpy(to, NULL, 0);
}

char wrong_library_result(const char *line)
{
    const char *colon = strchr(line, ':');
    if (!colon)
        puts("no colon");
    return colon[1]; // expect: null-dereference
}

char right_trusted_result(const char *line)
{
    return strchr(line, ':')[1];
}

int right_allocation(void)
{
    int *cell = malloc(sizeof *cell);
    *cell = 1;
    free(cell);
    return 0;
}

struct driver { int (*open)(void); int (*flush)(void); };
static int open_nothing(void) { return 0; }
static const struct driver memory = { open_nothing, NULL };

static int save(const struct driver *driver)
{
    return driver->flush(); // also
}

int wrong_missing_method(void)
{
    return save(&memory); // expect: null-dereference
}
