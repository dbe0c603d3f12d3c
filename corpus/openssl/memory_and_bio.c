/* OPENSSL_malloc and its kin, and BIOs. */
#include <openssl/buffer.h>
#include <openssl/evp.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

void grows(void)
{
    char *text = OPENSSL_strdup("a");
    char *longer = OPENSSL_realloc(text, 8);
    OPENSSL_clear_free(longer ? longer : text, 1);
}

void loses_the_block_if_growing_fails(void)
{
    char *text = OPENSSL_malloc(4);
    text = OPENSSL_realloc(text, 8); // expect: leak
    OPENSSL_free(text);
}

void mixes_allocators(void)
{
    free(OPENSSL_zalloc(4)); // expect: mismatched-free
}

int leaves_a_file_open(const char *path)
{
    BIO *input = BIO_new_file(path, "r");
    char line[80];
    if (!input)
        return -1;
    if (BIO_gets(input, line, sizeof line) <= 0)
        return -1; // expect: leak
    BIO_free(input);
    return 0;
}

void hands_over_a_stream(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return;
    BIO *input = BIO_new_fp(file, BIO_CLOSE | BIO_FP_TEXT);
    if (!input)
        fclose(file);
    BIO_free(input);
}

void closes_a_stream_twice(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return;
    BIO_free(BIO_new_fp(file, BIO_CLOSE));
    fclose(file); // expect: resource-state
}

void lends_a_descriptor(const char *path)
{
    int fd = open(path, O_RDONLY);
    if (fd < 0)
        return;
    BIO_free(BIO_new_fd(fd, BIO_NOCLOSE));
    close(fd);
}

void forgets_a_lent_descriptor(const char *path)
{
    int fd = open(path, O_RDONLY);
    if (fd < 0)
        return;
    BIO_free(BIO_new_fd(fd, BIO_NOCLOSE));
} // expect: resource-leak

void writes_to_the_terminal(void)
{
    BIO *output = BIO_new(BIO_s_file());
    BIO_set_fp(output, stdout, BIO_NOCLOSE);
    BIO_puts(output, "a");
    BIO_free(output);
}

void frees_a_chain_whole(void)
{
    BIO *chain = BIO_new(BIO_s_mem());
    chain = BIO_push(BIO_new(BIO_f_base64()), chain); // known false: leak escape a chain is not followed
    BIO_free_all(chain);
}

void frees_a_chain_link_by_link(void)
{
    BIO *filter = BIO_new(BIO_f_base64()), *sink = BIO_new(BIO_s_mem());
    BIO_push(filter, sink);
    BIO_free(filter);
    BIO_free(sink);
}

char *copies_the_contents(void)
{
    BIO *sink = BIO_new(BIO_s_mem());
    char *data = NULL;
    long size = BIO_get_mem_data(sink, &data);
    if (!data) {
        BIO_free(sink);
        return NULL;
    }
    return strndup(data, size); // expect: leak
}

void keeps_the_buffer(void)
{
    BIO *sink = BIO_new(BIO_s_mem());
    BUF_MEM *buffer = NULL;
    BIO_get_mem_ptr(sink, &buffer);
    (void)BIO_set_close(sink, BIO_NOCLOSE);
    BIO_free(sink);
    BUF_MEM_free(buffer);
}
