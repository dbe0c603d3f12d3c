// packages: readline
// headers: stdio.h readline/readline.h readline/history.h
// environment: TERM=dumb INPUTRC=/dev/null
#include <stdio.h>
#include <readline/history.h>
#include <readline/readline.h>
#include <stdlib.h>
#include <string.h>

void set_up(void) {
    rl_instream = tmpfile();
    if (!rl_instream) abort();
    fputs("first\nsecond\n", rl_instream);
    rewind(rl_instream);
    rl_initialize();
}

void right_lines(void) {
    for (char *line; (line = readline("> ")); free(line)) add_history(line);
}
void wrong_line_left_to_the_history(void) {
    char *line = readline("> ");
    if (line) add_history(line);
} // expect: leak
void wrong_line_used_late(void) {
    char *line = readline("> ");
    if (!line) return;
    free(line);
    add_history(line); // expect: use-after-free
}

void right_entry(void) {
    add_history("a");
    puts(history_get(history_base)->line);
    free_history_entry(remove_history(0));
}
void right_entry_freed_by_hand(void) {
    add_history("a");
    HIST_ENTRY *entry = remove_history(0);
    if (!entry) return;
    free(entry->line);
    free(entry->timestamp);
    free(entry);
}
void wrong_entry(void) {
    add_history("a");
    remove_history(0); // expect: leak
}
void wrong_replaced_entry(void) {
    add_history("a");
    replace_history_entry(0, "b", NULL); // expect: leak
}

void right_expansion(void) {
    char line[] = "!absent", *output;
    history_expand(line, &output);
    free(output);
}
void wrong_expansion(void) {
    char line[] = "!absent", *output;
    if (history_expand(line, &output) < 0) return; // expect: leak
    free(output);
}

static char *generate(const char *text, int count) { return count < 2 ? strdup("word") : NULL; }
void right_matches(void) {
    char **matches = rl_completion_matches("w", generate);
    if (!matches) return;
    for (int at = 0; matches[at]; at++) free(matches[at]);
    free(matches);
}
void wrong_words(void) {
    char **words = history_tokenize("a b");
    free(words); // expect: leak
}
void right_names(void) { free(rl_funmap_names()); }

void right_keymap(void) { rl_free_keymap(rl_make_bare_keymap()); }
void right_installed_keymap(void) { rl_set_keymap(rl_make_bare_keymap()); }
void wrong_keymap(void) {
    Keymap map = rl_make_bare_keymap();
} // expect: leak
