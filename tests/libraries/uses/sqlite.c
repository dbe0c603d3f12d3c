// packages: sqlite3
// headers: sqlite3.h
// flags: -DSQLITE_ENABLE_SESSION -DSQLITE_ENABLE_PREUPDATE_HOOK
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Without its own pool of small blocks, SQLite gives each back to `free`, where the sanitizer sees it.
void set_up(void) { sqlite3_config(SQLITE_CONFIG_LOOKASIDE, 0, 0); }

static sqlite3 *opened(void) {
    sqlite3 *db;
    if (sqlite3_open(":memory:", &db) != SQLITE_OK) abort();
    return db;
}
static sqlite3_stmt *prepared(sqlite3 *db, const char *sql) {
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(db, sql, -1, &statement, NULL) != SQLITE_OK || !statement) abort();
    return statement;
}
static char *copied(const char *text) {
    char *copy = strdup(text);
    if (!copy) abort();
    return copy;
}

void right_failed_open(void) {
    sqlite3 *db;
    if (sqlite3_open_v2("absent.db", &db, SQLITE_OPEN_READONLY, NULL) != SQLITE_OK) puts(sqlite3_errmsg(db));
    sqlite3_close(db);
}
void wrong_failed_open(void) {
    sqlite3 *db;
    if (sqlite3_open_v2("absent.db", &db, SQLITE_OPEN_READONLY, NULL) != SQLITE_OK) return; // expect: leak
    sqlite3_close(db);
}
void right_refused_close(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select 1");
    if (sqlite3_close(db) == SQLITE_OK) abort();
    puts(sqlite3_errmsg(db));
    sqlite3_finalize(statement);
    sqlite3_close(db);
}
void right_deferred_close(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select 1");
    sqlite3_close_v2(db);
    sqlite3_finalize(statement);
}

void right_failed_prepare(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(db, "nonsense", -1, &statement, NULL) == SQLITE_OK) sqlite3_finalize(statement);
    sqlite3_close(db);
}
void wrong_statement(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select 1");
    sqlite3_step(statement);
    sqlite3_close(db);
} // expect: leak

void right_message(void) {
    sqlite3 *db = opened();
    char *message;
    sqlite3_exec(db, "select 1", NULL, NULL, &message);
    sqlite3_free(message);
    if (sqlite3_exec(db, "nonsense", NULL, NULL, &message) != SQLITE_OK) sqlite3_free(message);
    sqlite3_exec(db, "nonsense", NULL, NULL, NULL);
    sqlite3_close(db);
}
void wrong_message(void) {
    sqlite3 *db = opened();
    char *message = NULL;
    if (sqlite3_exec(db, "nonsense", NULL, NULL, &message) != SQLITE_OK) puts(message);
    sqlite3_close(db);
} // expect: leak

static int keep_first(void *found, int count, char **values, char **names) {
    *(char **)found = copied(values[0]);
    return 0;
}
void right_row_callback(void) {
    sqlite3 *db = opened();
    char *found = NULL;
    sqlite3_exec(db, "select 'a'", keep_first, &found, NULL);
    putchar(found[0]);
    free(found);
    sqlite3_close(db);
}

void right_table(void) {
    sqlite3 *db = opened();
    char **table;
    int rows, columns;
    if (sqlite3_get_table(db, "select 1", &table, &rows, &columns, NULL) == SQLITE_OK) sqlite3_free_table(table);
    sqlite3_close(db);
}
void wrong_table(void) {
    sqlite3 *db = opened();
    char **table;
    int rows, columns;
    sqlite3_get_table(db, "select 1", &table, &rows, &columns, NULL);
    sqlite3_close(db);
} // expect: leak

void right_bindings(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select ?, ?, ?, ?");
    char *lent = copied("a"), *brief = copied("b");
    sqlite3_bind_text(statement, 1, lent, -1, SQLITE_STATIC);
    sqlite3_bind_text(statement, 2, brief, -1, SQLITE_TRANSIENT);
    free(brief);
    sqlite3_bind_text(statement, 3, copied("c"), -1, free);
    sqlite3_bind_text(statement, 4, sqlite3_mprintf("%d", 4), -1, sqlite3_free);
    sqlite3_step(statement);
    free(lent);
    sqlite3_finalize(statement);
    sqlite3_close(db);
}
void wrong_transient(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select ?");
    char *text = copied("a");
    sqlite3_bind_text(statement, 1, text, -1, SQLITE_TRANSIENT);
    sqlite3_finalize(statement);
    sqlite3_close(db);
} // expect: leak
void wrong_static(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select ?");
    char *text = copied("a");
    sqlite3_bind_text(statement, 1, text, -1, SQLITE_STATIC);
    sqlite3_finalize(statement);
    sqlite3_close(db);
} // expect: leak
void wrong_static_freed_early(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select ? || ?");
    char *text = copied("a");
    sqlite3_bind_text(statement, 1, text, -1, SQLITE_STATIC);
    sqlite3_bind_int(statement, 2, 0);
    free(text);
    sqlite3_step(statement); // expect: use-after-free
    sqlite3_finalize(statement);
    sqlite3_close(db);
}
void right_static_bound_again(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select ? || 'b'");
    char *text = copied("a");
    sqlite3_bind_text(statement, 1, text, -1, SQLITE_STATIC);
    sqlite3_step(statement);
    free(text);
    sqlite3_reset(statement);
    sqlite3_bind_int(statement, 1, 0);
    sqlite3_step(statement);
    sqlite3_finalize(statement);
    sqlite3_close(db);
}
void wrong_destructor(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select ?");
    char *text = copied("a");
    sqlite3_bind_text(statement, 1, text, -1, free);
    sqlite3_finalize(statement);
    free(text); // expect: double-free
    sqlite3_close(db);
}

void right_column(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select hex(1) union all select hex(zeroblob(99))");
    while (sqlite3_step(statement) == SQLITE_ROW) {
        const char *text = (const char *)sqlite3_column_text(statement, 0);
        printf("%d ", sqlite3_column_bytes(statement, 0));
        puts(text);
    }
    sqlite3_finalize(statement);
    sqlite3_close(db);
}
static int first_row(sqlite3_stmt *statement, char **text) {
    char *copy = copied("a");
    int code = sqlite3_step(statement);
    if (code == SQLITE_ROW) {
        *text = copy;
        code = SQLITE_OK;
    }
    if (code) free(copy);
    return code;
}
void right_step_is_never_ok(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select 1");
    char *text;
    if (first_row(statement, &text) == SQLITE_OK) free(text);
    sqlite3_finalize(statement);
    sqlite3_close(db);
}
void wrong_column_after_step(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select hex(1)");
    sqlite3_step(statement);
    const char *text = (const char *)sqlite3_column_text(statement, 0);
    sqlite3_step(statement);
    puts(text); // expect: use-after-free
    sqlite3_finalize(statement);
    sqlite3_close(db);
}
void wrong_column_after_finalize(void) {
    sqlite3 *db = opened();
    sqlite3_stmt *statement = prepared(db, "select hex(1)");
    sqlite3_step(statement);
    const char *text = (const char *)sqlite3_column_text(statement, 0);
    sqlite3_finalize(statement);
    puts(text); // expect: use-after-free
    sqlite3_close(db);
}

void right_builder(void) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    sqlite3_str_appendall(builder, "a");
    sqlite3_free(sqlite3_str_finish(builder));
}
void wrong_builder(void) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    sqlite3_str_appendall(builder, "a");
    char *text = sqlite3_str_finish(builder);
} // expect: leak

static void answer(sqlite3_context *context, int count, sqlite3_value **values) {
    sqlite3_result_text(context, copied(sqlite3_user_data(context)), -1, free);
}
void right_function(void) {
    sqlite3 *db = opened();
    sqlite3_create_function_v2(db, "answer", 0, SQLITE_UTF8, copied("a"), answer, NULL, NULL, free);
    sqlite3_exec(db, "select answer()", NULL, NULL, NULL);
    sqlite3_close(db);
}
