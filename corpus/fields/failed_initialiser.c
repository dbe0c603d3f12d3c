/* An initialiser that gives up may leave a member dangling, which only the destroyer trips over. */
#include "../support.h"

struct session {
    char *user, *token;
};

static int session_init(struct session *session, int valid)
{
    session->user = xstrdup("user");
    session->token = NULL;
    if (!valid) {
        free(session->user);
        return -1;
    }
    session->token = xstrdup("token");
    return 0;
}

static void session_free(struct session *session)
{
    free(session->user);
    free(session->token);
    free(session);
}

void frees_the_shell(int valid)
{
    struct session *session = xmalloc(sizeof *session);
    if (session_init(session, valid) < 0)
        free(session);
    else
        session_free(session);
}

void destroys_the_wreck(int valid)
{
    struct session *session = xmalloc(sizeof *session);
    session_init(session, valid);
    session_free(session); // expect: double-free
}
