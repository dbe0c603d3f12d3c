/* A record with two owning fields and one that borrows. */
#include "../support.h"

struct user {
    char *name;
    char *mail;
    const char *role;
};

struct user *user_new(const char *name, const char *mail)
{
    struct user *user = xmalloc(sizeof *user);
    user->name = xstrdup(name);
    user->mail = xstrdup(mail);
    user->role = "guest";
    return user;
}

void user_free(struct user *user)
{
    free(user->name);
    free(user->mail);
    free(user); // also
}

void user_rename(struct user *user, const char *name)
{
    char *old = user->name;
    user->name = xstrdup(name);
    free(old);
}

void user_set_mail(struct user *user, const char *mail)
{
    user->mail = xstrdup(mail); // expect: leak
}

void user_set_role(struct user *user, const char *role)
{
    user->role = role;
}

char *user_steal_name(struct user *user)
{
    char *name = user->name;
    user->name = NULL;
    return name;
}

void steals(void)
{
    struct user *user = user_new("a", "b");
    char *name = user_steal_name(user);
    user_free(user);
    free(name);
}

void frees_only_the_shell(void)
{
    struct user *user = user_new("a", "b");
    free(user->mail);
    free(user); // expect: leak
}

void frees_a_field_first(void)
{
    struct user *user = user_new("a", "b");
    free(user->name);
    user_free(user); // expect: double-free
}

void role_is_not_freed_with_it(void)
{
    struct user *user = user_new("a", "b");
    char *role = xstrdup("admin");
    user_set_role(user, role);
    user_free(user);
    free(role);
}
