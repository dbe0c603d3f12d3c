/* A getter lends what the record still owns. */
#include "../support.h"

struct file {
    char *path;
};

static struct file *file_new(char *path)
{
    struct file *file = xmalloc(sizeof *file);
    file->path = path;
    return file;
}

static void file_free(struct file *file)
{
    free(file->path); // also
    free(file); // also
}

static char *file_path(struct file *file)
{
    return file->path;
}

static char *file_copy_path(struct file *file)
{
    return xstrdup(file->path);
}

static char *file_into_path(struct file *file)
{
    char *path = file->path;
    free(file);
    return path;
}

void balanced(void)
{
    struct file *file = file_new(xstrdup("a"));
    use(file_path(file));
    free(file_copy_path(file));
    free(file_into_path(file));
}

void frees_what_was_lent(void)
{
    struct file *file = file_new(xstrdup("a"));
    free(file_path(file));
    file_free(file); // expect: double-free
}

void forgets_the_copy(void)
{
    struct file *file = file_new(xstrdup("a"));
    use(file_copy_path(file)); // expect: leak
    file_free(file);
}

void frees_what_was_given(void)
{
    char *path = xstrdup("a");
    struct file *file = file_new(path);
    file_free(file);
    free(path); // expect: double-free
}
