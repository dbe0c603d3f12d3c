// packages: libpq
// headers: libpq-fe.h libpq-events.h
#include <libpq-fe.h>
#include <stdlib.h>

// The text cannot be parsed, so no server is tried.
#define MALFORMED "nonsense"

static PGresult *one_cell(void) {
    PGresult *result = PQmakeEmptyPGresult(NULL, PGRES_TUPLES_OK);
    PGresAttDesc column = {.name = "a"};
    if (!result || !PQsetResultAttrs(result, 1, &column) || !PQsetvalue(result, 0, 0, "text", 4)) abort();
    return result;
}

void right_failed_connection(void) {
    PGconn *connection = PQconnectdb(MALFORMED);
    if (PQstatus(connection) != CONNECTION_OK) puts(PQerrorMessage(connection));
    PQfinish(connection);
}
void wrong_failed_connection(void) {
    PGconn *connection = PQconnectdb(MALFORMED);
    if (PQstatus(connection) != CONNECTION_OK) return; // expect: leak
    PQfinish(connection);
}
void wrong_message(void) {
    PGconn *connection = PQconnectdb(MALFORMED);
    const char *message = PQerrorMessage(connection);
    PQfinish(connection);
    puts(message); // expect: use-after-free
}

void right_result(void) {
    PGresult *result = one_cell();
    puts(PQgetvalue(result, 0, 0));
    PQclear(result);
}
void wrong_result(void) {
    PGresult *result = PQmakeEmptyPGresult(NULL, PGRES_FATAL_ERROR);
    if (PQresultStatus(result) != PGRES_TUPLES_OK) return; // expect: leak
    PQclear(result);
}
void wrong_result_cleared_twice(void) {
    PGresult *result = one_cell();
    PQclear(result);
    PQclear(result); // expect: double-free
}
void wrong_value(void) {
    PGresult *result = one_cell();
    const char *value = PQgetvalue(result, 0, 0);
    PQclear(result);
    puts(value); // expect: use-after-free
}
void wrong_value_freed(void) {
    PGresult *result = one_cell();
    free(PQgetvalue(result, 0, 0)); // expect: double-free
    PQclear(result);
}
void right_result_outlives_connection(void) {
    PGconn *connection = PQconnectdb(MALFORMED);
    PGresult *result = PQmakeEmptyPGresult(connection, PGRES_FATAL_ERROR);
    PQfinish(connection);
    puts(PQresultErrorMessage(result));
    PQclear(result);
}
void right_copy(void) {
    PGresult *result = one_cell(), *copy = PQcopyResult(result, PG_COPYRES_TUPLES);
    PQclear(result);
    puts(PQgetvalue(copy, 0, 0));
    PQclear(copy);
}

void right_options(void) {
    char *message;
    PQconninfoOption *options = PQconninfoParse(MALFORMED, &message);
    if (options) PQconninfoFree(options);
    else PQfreemem(message);
}
void wrong_options(void) {
    PQconninfoOption *options = PQconninfoParse("dbname=a", NULL);
} // expect: leak
void wrong_options_message(void) {
    char *message;
    PQconninfoFree(PQconninfoParse(MALFORMED, &message));
} // expect: leak

void right_bytes(void) {
    size_t size;
    PQfreemem(PQunescapeBytea((const unsigned char *)"\\x00", &size));
}
void wrong_bytes(void) {
    size_t size;
    unsigned char *bytes = PQunescapeBytea((const unsigned char *)"\\x00", &size);
} // expect: leak
