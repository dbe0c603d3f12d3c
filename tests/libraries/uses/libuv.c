// packages: libuv
// headers: uv.h
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

static uv_loop_t *loop;

// A loop opens a spare descriptor for its first stream.
void set_up(void) {
    static uv_pipe_t first;
    uv_pipe_init(loop = uv_default_loop(), &first, 0);
}
void settle(void) { uv_run(loop, UV_RUN_DEFAULT); }

static void *made(size_t size) {
    void *block = calloc(1, size);
    if (!block) abort();
    return block;
}
static void free_handle(uv_handle_t *handle) { free(handle); }
static void free_data(uv_handle_t *handle) { free(handle->data); }

void right_loop(void) {
    uv_loop_t local;
    if (uv_loop_init(&local) == 0) uv_loop_close(&local);
}
void wrong_loop(void) {
    uv_loop_t *own = made(sizeof *own);
    if (uv_loop_init(own) == 0) uv_run(own, UV_RUN_DEFAULT);
    free(own); // expect: leak
}

void right_freed_when_closed(void) {
    uv_timer_t *timer = made(sizeof *timer);
    uv_timer_init(loop, timer);
    uv_close((uv_handle_t *)timer, free_handle);
}
void right_freed_after_the_loop(void) {
    uv_timer_t *timer = made(sizeof *timer);
    uv_timer_init(loop, timer);
    uv_close((uv_handle_t *)timer, NULL);
    uv_run(loop, UV_RUN_DEFAULT);
    free(timer);
}
void wrong_closed_without_a_callback(void) {
    uv_timer_t *timer = made(sizeof *timer);
    uv_timer_init(loop, timer);
    uv_close((uv_handle_t *)timer, NULL);
} // expect: leak

struct first { uv_timer_t timer; int count; };
void right_first_member(void) {
    struct first *record = made(sizeof *record);
    uv_timer_init(loop, &record->timer);
    uv_close((uv_handle_t *)&record->timer, free_handle);
}
struct second { int count; uv_timer_t timer; };
void right_freed_through_data(void) {
    struct second *record = made(sizeof *record);
    uv_timer_init(loop, &record->timer);
    record->timer.data = record;
    uv_close((uv_handle_t *)&record->timer, free_data);
}
static void ring(uv_timer_t *timer) { uv_close((uv_handle_t *)timer, free_handle); }
void right_closed_by_its_callback(void) {
    uv_timer_t *timer = made(sizeof *timer);
    uv_timer_init(loop, timer);
    uv_timer_start(timer, ring, 0, 0);
}

static uv_stream_t *one_end(void) {
    uv_os_sock_t ends[2];
    if (uv_socketpair(SOCK_STREAM, 0, ends, 0, 0)) abort();
    uv_pipe_t *stream = made(sizeof *stream), *peer = made(sizeof *peer);
    if (uv_pipe_init(loop, stream, 0) || uv_pipe_open(stream, ends[0])) abort();
    if (uv_pipe_init(loop, peer, 0) || uv_pipe_open(peer, ends[1])) abort();
    uv_close((uv_handle_t *)peer, free_handle);
    return (uv_stream_t *)stream;
}
static void written(uv_write_t *request, int status) {
    uv_close((uv_handle_t *)request->handle, free_handle);
    free(request->data);
    free(request);
}
void right_write(void) {
    signal(SIGPIPE, SIG_IGN);
    uv_write_t *request = made(sizeof *request);
    uv_buf_t buffer = uv_buf_init(request->data = made(8), 8);
    if (uv_write(request, one_end(), &buffer, 1, written) < 0) abort();
}
void wrong_refused_write(void) {
    static uv_pipe_t unopened;
    uv_write_t *request = made(sizeof *request);
    uv_buf_t buffer = uv_buf_init("a", 1);
    uv_pipe_init(loop, &unopened, 0);
    uv_write(request, (uv_stream_t *)&unopened, &buffer, 1, written);
} // expect: leak

void right_path(void) {
    uv_fs_t request;
    if (uv_fs_realpath(loop, &request, ".", NULL) == 0) puts(request.ptr);
    uv_fs_req_cleanup(&request);
}
void wrong_path(void) {
    uv_fs_t request;
    if (uv_fs_realpath(loop, &request, ".", NULL) == 0) puts(request.ptr);
} // expect: leak
void wrong_path_after_cleanup(void) {
    uv_fs_t request;
    if (uv_fs_realpath(loop, &request, ".", NULL)) return;
    const char *path = request.ptr;
    uv_fs_req_cleanup(&request);
    puts(path); // expect: use-after-free
}
void right_nothing_to_clean(void) {
    uv_fs_t request;
    uv_fs_stat(loop, &request, ".", NULL);
}
void right_directory_read_to_the_end(void) {
    uv_fs_t request;
    uv_dirent_t entry;
    uv_fs_scandir(loop, &request, ".", 0, NULL);
    while (uv_fs_scandir_next(&request, &entry) != UV_EOF) puts(entry.name);
}
static void resolved(uv_fs_t *request) {
    uv_fs_req_cleanup(request);
    free(request);
}
void right_request_with_a_callback(void) {
    uv_fs_t *request = made(sizeof *request);
    if (uv_fs_realpath(loop, request, ".", resolved) < 0) free(request);
}
void right_file(void) {
    uv_fs_t opening, closing;
    uv_fs_open(loop, &opening, ".", O_RDONLY, 0, NULL);
    if (opening.result >= 0) uv_fs_close(loop, &closing, opening.result, NULL);
    uv_fs_req_cleanup(&opening);
}
void wrong_file(void) {
    uv_fs_t request;
    int fd = uv_fs_open(loop, &request, ".", O_RDONLY, 0, NULL);
    uv_fs_req_cleanup(&request);
} // expect: resource-leak

void right_environment(void) {
    uv_env_item_t *items;
    int count;
    if (uv_os_environ(&items, &count) == 0) uv_os_free_environ(items, count);
}
void wrong_environment(void) {
    uv_env_item_t *items;
    int count;
    uv_os_environ(&items, &count);
} // expect: leak
