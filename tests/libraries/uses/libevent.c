// packages: libevent
// headers: event.h evhttp.h evdns.h event2/bufferevent_ssl.h event2/listener.h event2/thread.h
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/http.h>
#include <event2/keyvalq_struct.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static const struct timeval now;
static struct event_base *loop;

void set_up(void) { loop = event_base_new(); }
void settle(void) { event_base_loop(loop, EVLOOP_NONBLOCK); }

static void nothing(evutil_socket_t fd, short what, void *data) {}
static int one_end(void) {
    int ends[2];
    if (evutil_socketpair(AF_UNIX, SOCK_STREAM, 0, ends)) abort();
    evutil_closesocket(ends[1]);
    return ends[0];
}

void right_base(void) {
    struct event_config *settings = event_config_new();
    struct event_base *base = event_base_new_with_config(settings);
    event_config_free(settings);
    if (base) event_base_free(base);
}
void wrong_base(void) {
    struct event_base *base = event_base_new();
    if (base) event_base_dispatch(base);
} // expect: leak

void right_event(void) {
    struct event *timer = evtimer_new(loop, nothing, NULL);
    evtimer_add(timer, &now);
    event_base_dispatch(loop);
    event_free(timer);
}
void wrong_event(void) {
    struct event *timer = evtimer_new(loop, nothing, NULL);
} // expect: leak
static void free_event(evutil_socket_t fd, short what, void *event) { event_free(event); }
void right_event_that_frees_itself(void) {
    struct event *timer = evtimer_new(loop, free_event, event_self_cbarg());
    evtimer_add(timer, &now);
}

struct job { struct event *timer; char *name; };
static void finish(evutil_socket_t fd, short what, void *data) {
    struct job *job = data;
    event_free(job->timer);
    free(job->name);
    free(job);
}
void right_data(void) {
    struct job *job = malloc(sizeof *job);
    if (!job) return;
    job->name = strdup("a");
    job->timer = evtimer_new(loop, finish, job);
    evtimer_add(job->timer, &now);
}
static void close_it(evutil_socket_t fd, short what, void *data) { close(fd); }
void right_descriptor(void) { event_base_once(loop, one_end(), EV_READ, close_it, NULL, NULL); }

static char *answer;
static void set_answers(evutil_socket_t fd, short what, void *data) { answer = *(char **)data = "a"; }
void right_results_of_callbacks(void) {
    char *local;
    event_base_once(loop, -1, EV_TIMEOUT, set_answers, &local, &now);
    answer = local = NULL;
    event_base_dispatch(loop);
    putchar(*answer);
    putchar(*local);
}

void right_line(void) {
    struct evbuffer *buffer = evbuffer_new();
    evbuffer_add_printf(buffer, "a\n");
    free(evbuffer_readln(buffer, NULL, EVBUFFER_EOL_LF));
    evbuffer_free(buffer);
}
void wrong_line(void) {
    struct evbuffer *buffer = evbuffer_new();
    evbuffer_add_printf(buffer, "a\n");
    char *line = evbuffer_readln(buffer, NULL, EVBUFFER_EOL_LF);
    evbuffer_free(buffer);
} // expect: leak
void wrong_emptied_buffer(void) {
    struct evbuffer *source = evbuffer_new(), *target = evbuffer_new();
    evbuffer_add_buffer(target, source);
    evbuffer_free(target);
} // expect: leak
void wrong_bytes(void) {
    struct evbuffer *buffer = evbuffer_new();
    evbuffer_add(buffer, "a", 2);
    const char *bytes = (const char *)evbuffer_pullup(buffer, -1);
    evbuffer_free(buffer);
    puts(bytes); // expect: use-after-free
}
static void free_bytes(const void *bytes, size_t size, void *data) { free((void *)bytes); }
void right_reference(void) {
    struct evbuffer *buffer = evbuffer_new();
    evbuffer_add_reference(buffer, malloc(8), 8, free_bytes, NULL);
    evbuffer_free(buffer);
}

void right_stream_closes(void) {
    struct bufferevent *stream = bufferevent_socket_new(loop, one_end(), BEV_OPT_CLOSE_ON_FREE);
    if (!stream) abort();
    bufferevent_free(stream);
}
void wrong_stream_does_not_close(void) {
    int fd = one_end();
    struct bufferevent *stream = bufferevent_socket_new(loop, fd, 0);
    if (!stream) abort();
    bufferevent_free(stream);
} // expect: resource-leak
void wrong_stream(void) {
    struct bufferevent *stream = bufferevent_socket_new(loop, -1, 0);
} // expect: leak
static void free_stream(struct bufferevent *stream, short what, void *data) { bufferevent_free(stream); }
void right_stream_that_frees_itself(void) {
    struct bufferevent *stream = bufferevent_socket_new(loop, one_end(), BEV_OPT_CLOSE_ON_FREE);
    if (!stream) abort();
    bufferevent_setcb(stream, NULL, NULL, free_stream, NULL);
    bufferevent_enable(stream, EV_READ);
}

void right_query(void) {
    struct evkeyvalq pairs;
    if (evhttp_parse_query_str("a=b", &pairs)) return;
    puts(evhttp_find_header(&pairs, "a"));
    evhttp_clear_headers(&pairs);
}
void wrong_query(void) {
    struct evkeyvalq pairs;
    if (evhttp_parse_query_str("a=b", &pairs)) return;
} // expect: leak
void wrong_uri(void) {
    struct evhttp_uri *uri = evhttp_uri_parse("/a");
    if (!uri) return;
    const char *path = evhttp_uri_get_path(uri);
    evhttp_uri_free(uri);
    puts(path); // expect: use-after-free
}
void wrong_request(void) {
    struct evhttp_request *request = evhttp_request_new(NULL, NULL);
} // expect: leak
