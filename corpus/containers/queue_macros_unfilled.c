/* Lists that only code elsewhere adds to. */
#include "../support.h"
#include <sys/queue.h>

struct rule {
    LIST_ENTRY(rule) link;
};

struct route {
    TAILQ_ENTRY(route) link;
};

struct config {
    LIST_HEAD(, rule) rules;
    TAILQ_HEAD(, route) routes;
};

void config_free(struct config *config)
{
    for (struct rule *rule; (rule = LIST_FIRST(&config->rules));) {
        LIST_REMOVE(rule, link);
        free(rule);
    }
    for (struct route *route; (route = TAILQ_FIRST(&config->routes));) {
        TAILQ_REMOVE(&config->routes, route, link);
        free(route);
    }
    free(config);
}

void drop_rule(struct config *config)
{
    struct rule *rule = LIST_FIRST(&config->rules);
    if (rule)
        LIST_REMOVE(rule, link); // expect: leak
}
