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
    free(session->user); // also
    free(session->token);
    free(session); // also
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

struct token {
    int kind;
    union {
        char *text;
        int number;
    } data;
};

int more(void);

int scan_word(struct token *token)
{
    char *text = xstrdup("word");
    if (!more())
        goto failed;
    token->kind = 1;
    token->data.text = text; // expect: leak escape
    if (!more())
        goto failed;
    return 1;
failed:
    free(text);
    return 0;
}

void token_clear(struct token *token)
{
    if (token->kind == 1) // expect: leak escape
        free(token->data.text);
    memset(token, 0, sizeof *token);
}
