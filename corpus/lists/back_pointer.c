/* A destroyer reaches the member that owns its object through a back pointer, and takes the object out. */
#include "../support.h"

#include <sys/queue.h>

struct server;

struct session {
    struct server *server;
    TAILQ_ENTRY(session) link;
};

struct request {
    struct server *server;
};

struct server {
    TAILQ_HEAD(, session) sessions;
    struct request *current;
};

void session_new(struct server *server)
{
    struct session *session = xcalloc(1, sizeof *session);
    session->server = server;
    TAILQ_INSERT_TAIL(&server->sessions, session, link);
}

void session_free(struct session *session)
{
    if (session->server) // also
        TAILQ_REMOVE(&session->server->sessions, session, link);
    free(session);
}

void request_new(struct server *server)
{
    if (!server->current) {
        server->current = xcalloc(1, sizeof(struct request));
        server->current->server = server;
    }
}

void request_free(struct request *request)
{
    if (request->server && request->server->current == request) // also
        request->server->current = NULL;
    free(request); // also
}

void server_stop(struct server *server)
{
    struct session *session;
    while ((session = TAILQ_FIRST(&server->sessions)))
        session_free(session); // known false: use-after-free likely the simulation does not know the back pointer
    while (server->current)
        request_free(server->current); // known false: use-after-free likely likewise
}

void cancels_twice(struct server *server)
{
    struct request *request = server->current;
    request_free(request);
    request_free(request); // expect: double-free
}
