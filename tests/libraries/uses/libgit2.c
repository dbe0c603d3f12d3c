// packages: libgit2
// headers: git2.h git2/sys/odb_backend.h git2/sys/refdb_backend.h git2/sys/refs.h git2/sys/repository.h
#include <git2.h>
#include <git2/sys/repository.h>

static const char PATCH[] = "diff --git a/f b/f\n--- a/f\n+++ b/f\n@@ -1 +1 @@\n-old\n+new\n";

void set_up(void) { git_libgit2_init(); }
void settle(void) { git_error_clear(); }

void right_object(void) {
    git_signature *author, *copy;
    if (git_signature_new(&author, "A", "a@example.org", 0, 0) < 0)
        return;
    if (git_signature_dup(&copy, author) == 0)
        git_signature_free(copy);
    git_signature_free(author);
}
void wrong_object(void) {
    git_signature *author;
    git_signature_new(&author, "A", "a@example.org", 0, 0);
} // expect: leak
void wrong_doubled_release(void) {
    git_mailmap *map;
    if (git_mailmap_new(&map))
        return;
    git_mailmap_free(map);
    git_mailmap_free(map); // expect: double-free
}
void right_shared(void) {
    git_repository *repository;
    git_odb *database;
    if (git_repository_new(&repository))
        return;
    if (git_odb_new(&database) == 0) {
        git_repository_set_odb(repository, database);
        git_odb_free(database);
        git_odb_num_backends(database);
    }
    git_repository_free(repository);
}
void wrong_patch(void) {
    git_diff *diff;
    git_patch *patch;
    if (git_diff_from_buffer(&diff, PATCH, sizeof PATCH - 1))
        return;
    git_patch_from_diff(&patch, diff, 0);
    git_diff_free(diff);
} // expect: leak
