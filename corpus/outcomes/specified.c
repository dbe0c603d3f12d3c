/* Outcomes that come from a spec. */
#include "../support.h"

struct mailbox;
int mailbox_post(struct mailbox *box, char *letter);
int mailbox_fetch(struct mailbox *box, char **letter);
void mailbox_panic(void);

void forwards(struct mailbox *from, struct mailbox *to)
{
    char *letter;
    while (mailbox_fetch(from, &letter) > 0)
        if (mailbox_post(to, letter) != 0)
            free(letter);
}

void posts_or_panics(struct mailbox *box)
{
    if (mailbox_post(box, xstrdup("a")))
        mailbox_panic();
}

int forwards_one(struct mailbox *from, struct mailbox *to)
{
    char *letter;
    if (mailbox_fetch(from, &letter) <= 0)
        return 0;
    if (mailbox_post(to, letter) != 0)
        return -1; // expect: leak
    return 1;
}

void frees_either_way(struct mailbox *box)
{
    char *letter = xstrdup("a");
    if (mailbox_post(box, letter) == 0)
        puts("posted");
    free(letter); // expect: double-free
}

struct mailbox *mailbox_open(const char *name);
struct mailbox *mailbox_reopen(struct mailbox *old);

void fails_with_minus_one(void)
{
    struct mailbox *box = mailbox_open("a");
    if (box == (struct mailbox *)-1)
        return;
    free(box);
}

void keeps_the_old_one(void)
{
    struct mailbox *box = xmalloc(1);
    struct mailbox *again = mailbox_reopen(box);
    if (again == (struct mailbox *)-1)
        return; // expect: leak
    free(again);
}

void mailbox_adopt(void *inbox, void *outbox);

void one_for_both(void)
{
    char *both = xmalloc(1);
    mailbox_adopt(both, both);
    free(both); // expect: double-free
}
