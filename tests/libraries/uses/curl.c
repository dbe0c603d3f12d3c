// packages: libcurl
// headers: curl/curl.h curl/mprintf.h
#include <curl/curl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char address[4200] = "file://";

void set_up(void) {
    curl_global_init(CURL_GLOBAL_NOTHING);
    if (!getcwd(address + 7, 4096)) abort();
    FILE *page = fopen(strcat(address, "/page") + 7, "w");
    if (!page) abort();
    fputs("text", page);
    fclose(page);
}

static CURL *transfer(void) {
    CURL *handle = curl_easy_init();
    if (!handle) abort();
    curl_easy_setopt(handle, CURLOPT_URL, address);
    return handle;
}

void right_handle(void) {
    CURL *handle = transfer();
    curl_easy_perform(handle);
    curl_easy_cleanup(handle);
}
void wrong_handle(void) {
    CURL *handle = transfer();
    if (curl_easy_perform(handle) == CURLE_OK) return; // expect: leak
    curl_easy_cleanup(handle);
}

void right_list(void) {
    struct curl_slist *list = NULL;
    list = curl_slist_append(list, "A: b");
    curl_slist_append(list, "C: d");
    struct curl_slist *longer = curl_slist_append(list, "E: f");
    curl_slist_free_all(longer ? longer : list);
}
void wrong_list_not_kept(void) {
    struct curl_slist *list = NULL;
    curl_slist_append(list, "A: b"); // expect: leak
    curl_slist_free_all(list);
}
void wrong_list_left_to_the_handle(void) {
    CURL *handle = transfer();
    struct curl_slist *list = curl_slist_append(NULL, "A: b");
    curl_easy_setopt(handle, CURLOPT_HTTPHEADER, list);
    curl_easy_cleanup(handle);
} // expect: leak

void right_copied_option(void) {
    CURL *handle = transfer();
    char *copy = strdup(address);
    curl_easy_setopt(handle, CURLOPT_URL, copy);
    free(copy);
    curl_easy_perform(handle);
    curl_easy_cleanup(handle);
}
void wrong_copied_option(void) {
    CURL *handle = transfer();
    char *copy = strdup(address);
    curl_easy_setopt(handle, CURLOPT_URL, copy);
    curl_easy_cleanup(handle);
} // expect: leak
void wrong_kept_option(void) {
    CURL *handle = transfer();
    char *body = strdup("a=b");
    curl_easy_setopt(handle, CURLOPT_POSTFIELDS, body);
    free(body);
    curl_easy_perform(handle); // expect: use-after-free
    curl_easy_cleanup(handle);
}
void right_kept_option_set_again(void) {
    CURL *handle = transfer();
    char *body = strdup("a=b");
    curl_easy_setopt(handle, CURLOPT_POSTFIELDS, body);
    curl_easy_perform(handle);
    free(body);
    curl_easy_setopt(handle, CURLOPT_POSTFIELDS, "c=d");
    curl_easy_perform(handle);
    curl_easy_cleanup(handle);
}
void right_private(void) {
    CURL *handle = transfer();
    char *data;
    curl_easy_setopt(handle, CURLOPT_PRIVATE, malloc(8));
    curl_easy_getinfo(handle, CURLINFO_PRIVATE, &data);
    free(data);
    curl_easy_cleanup(handle);
}

struct page { char *text; size_t size; };
static size_t receive(char *bytes, size_t one, size_t size, void *data) {
    struct page *page = data;
    char *longer = realloc(page->text, page->size + size);
    if (!longer) return 0;
    memcpy(longer + page->size, bytes, size);
    page->text = longer;
    page->size += size;
    return size;
}
void right_received(void) {
    CURL *handle = transfer();
    struct page page;
    curl_easy_setopt(handle, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, &page);
    page.text = NULL;
    page.size = 0;
    if (curl_easy_perform(handle) == CURLE_OK) putchar(page.text[0]);
    free(page.text);
    curl_easy_cleanup(handle);
}
void wrong_stream(void) {
    FILE *output = fopen("output", "w");
    if (!output) return;
    CURL *handle = transfer();
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, output);
    curl_easy_perform(handle);
    curl_easy_cleanup(handle);
} // expect: resource-leak

void wrong_information(void) {
    CURL *handle = transfer();
    char *last;
    curl_easy_perform(handle);
    curl_easy_getinfo(handle, CURLINFO_EFFECTIVE_URL, &last);
    curl_easy_cleanup(handle);
    puts(last); // expect: use-after-free
}
void right_information(void) {
    CURL *handle = transfer();
    long code;
    struct curl_slist *cookies;
    curl_easy_getinfo(handle, CURLINFO_RESPONSE_CODE, &code);
    CURLcode error = curl_easy_getinfo(handle, CURLINFO_COOKIELIST, &cookies);
    curl_easy_cleanup(handle);
    if (!error) curl_slist_free_all(cookies);
    printf("%ld", code);
}

void right_multi(void) {
    CURLM *multi = curl_multi_init();
    curl_multi_add_handle(multi, transfer());
    int running = 1, left;
    while (running) curl_multi_perform(multi, &running);
    for (CURLMsg *message; (message = curl_multi_info_read(multi, &left));) {
        CURL *handle = message->easy_handle;
        curl_multi_remove_handle(multi, handle);
        curl_easy_cleanup(handle);
    }
    curl_multi_cleanup(multi);
}

void right_form(void) {
    curl_mime *form = curl_mime_init(NULL);
    curl_mimepart *part = curl_mime_addpart(form);
    curl_mime_subparts(part, curl_mime_init(NULL));
    curl_mime_headers(part, curl_slist_append(NULL, "A: b"), 1);
    curl_mime_free(form);
}
void wrong_form(void) {
    curl_mime *form = curl_mime_init(NULL);
    struct curl_slist *headers = curl_slist_append(NULL, "A: b");
    curl_mime_headers(curl_mime_addpart(form), headers, 0);
    curl_mime_free(form);
} // expect: leak

void right_url(void) {
    CURLU *url = curl_url();
    char *path;
    curl_url_set(url, CURLUPART_URL, address, 0);
    if (!curl_url_get(url, CURLUPART_PATH, &path, 0)) curl_free(path);
    curl_url_cleanup(url);
}
void wrong_url(void) {
    CURLU *url = curl_url();
    char *path;
    curl_url_set(url, CURLUPART_URL, address, 0);
    if (!curl_url_get(url, CURLUPART_PATH, &path, 0)) puts(path);
    curl_url_cleanup(url);
} // expect: leak
