// One program that uses many libraries, with a fault in the use of each.
// packages: python3 libevent libpq libxml-2.0 readline sqlite3 zlib
#include <Python.h>
#include <event2/event.h>
#include <libpq-fe.h>
#include <libxml/parser.h>
#include <readline/readline.h>
#include <sqlite3.h>
#include <zlib.h>

void python_new_reference(void) {
    PyObject *list = PyList_New(0);
    if (!list) return;
} // expect: leak
void sqlite_statement(sqlite3 *db) {
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(db, "select 1", -1, &statement, NULL) != SQLITE_OK) return;
    sqlite3_step(statement);
} // expect: leak
void xml_property(xmlNode *node) {
    xmlChar *value = xmlGetProp(node, BAD_CAST "id");
    if (value) puts((char *)value);
} // expect: leak
void postgres_result(PGconn *connection) {
    PGresult *result = PQexec(connection, "select 1");
    PQclear(result);
    PQclear(result); // expect: double-free
}
void gzip_file(void) {
    gzFile file = gzopen("a.gz", "r");
    if (!file) return;
} // expect: resource-leak
void event_loop(void) {
    struct event_base *base = event_base_new();
    if (!base) return;
} // expect: leak
void readline_line(void) {
    char *line = readline("> ");
    if (line) puts(line);
} // expect: leak
