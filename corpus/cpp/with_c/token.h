#ifdef __cplusplus
extern "C" {
#endif

struct token {
    char *text;
};

struct token *token_new(const char *text);
void token_free(struct token *token);
int *counter_new(void);

#ifdef __cplusplus
}
#endif
