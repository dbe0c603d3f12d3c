/* What the C library leaves in the caller's record, or behind a variadic argument. */
#define _GNU_SOURCE
#include <glob.h>
#include <regex.h>
#include <search.h>
#include <spawn.h>
#include <stdio.h>
#include <wordexp.h>
#include "../support.h"

void compiled(void) { regex_t r; regcomp(&r, "a", 0); } // expect: leak
void matched(const char *s) { regex_t r; if (regcomp(&r, "a", 0)) return; regexec(&r, s, 0, 0, 0); regfree(&r); }
void unchecked(void) { regex_t r; regcomp(&r, "a", 0); regfree(&r); }
void early(const char *s) { regex_t r; if (regcomp(&r, "a", 0)) return; if (regexec(&r, s, 0, 0, 0)) return; regfree(&r); } // expect: leak
void recompiled(void) { regex_t r; regcomp(&r, "a", 0); regcomp(&r, "b", 0); regfree(&r); } // expect: leak
void freed_twice(void) { regex_t r; if (regcomp(&r, "a", 0)) return; regfree(&r); regfree(&r); } // expect: double-free
int copied_out(regex_t *out) { regex_t r; if (regcomp(&r, "a", 0)) return -1; *out = r; return 0; }

struct rule { int id; regex_t pattern; };
struct rule *rule_new(const char *text)
{
    struct rule *rule = xmalloc(sizeof *rule);
    if (regcomp(&rule->pattern, text, 0) == 0)
        return rule;
    free(rule);
    return NULL;
}
void rule_free(struct rule *rule) { regfree(&rule->pattern); free(rule); }
void ruled(void) { struct rule *rule = rule_new("a"); if (rule) rule_free(rule); }
void half_freed(void) { free(rule_new("a")); } // expect: leak

void globbed(void) { glob_t g; glob("*", 0, 0, &g); } // expect: leak
void listed(void) { glob_t g; if (glob("*", 0, 0, &g)) return; for (size_t i = 0; i < g.gl_pathc; i++) puts(g.gl_pathv[i]); globfree(&g); }
void listed_anyway(void) { glob_t g; glob("*", 0, 0, &g); for (size_t i = 0; i < g.gl_pathc; i++) puts(g.gl_pathv[i]); globfree(&g); }
void appended(void) { glob_t g; glob("*.c", 0, 0, &g); glob("*.h", GLOB_APPEND, 0, &g); globfree(&g); }
void replaced(void) { glob_t g; glob("*.c", 0, 0, &g); glob("*.h", 0, 0, &g); globfree(&g); } // expect: leak
void expanded(void) { wordexp_t w; if (wordexp("a", &w, 0) == 0) puts(w.we_wordv[0]); } // expect: leak
void expanded_well(void) { wordexp_t w; if (wordexp("a", &w, 0) == 0) { puts(w.we_wordv[0]); wordfree(&w); } }
void hashed(void) { struct hsearch_data t = { 0 }; hcreate_r(8, &t); } // expect: leak
void hashed_well(void) { struct hsearch_data t = { 0 }; if (hcreate_r(8, &t)) hdestroy_r(&t); }

#define ACTIONS posix_spawn_file_actions_t a; posix_spawn_file_actions_init(&a); posix_spawn_file_actions_addclose(&a, 0)
void spawned(void) { ACTIONS; } // expect: leak
void spawned_well(void) { ACTIONS; posix_spawn_file_actions_addclose(&a, 1); posix_spawn_file_actions_destroy(&a); }

void scanned(const char *s) { char *p; if (sscanf(s, "%ms", &p) == 1) puts(p); } // expect: leak
void scanned_well(const char *s) { char *p; int n; if (sscanf(s, "%d %ms", &n, &p) == 2) free(p); }
void scanned_blindly(const char *s) { char *p = NULL; sscanf(s, "%ms", &p); free(p); }
void scanned_in_part(FILE *f) { char *p, *q; if (fscanf(f, "%ms %ms", &p, &q) != 2) return; free(p); free(q); } // expect: leak
void scanned_all(FILE *f) { char *p; while (fscanf(f, "%ms", &p) == 1) free(p); }
