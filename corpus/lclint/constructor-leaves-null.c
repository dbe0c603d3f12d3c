// Evans 1996, figure 7: a constructor leaves a member null. Once that is annotated, its users must test it. The
// destroyer's parameter needs an annotation too.
// options: --implicit-annotations
#include "../annotated.h"

struct guest {
    int seat;
};

struct strict_queue {
    struct guest *front;
};

struct strict_queue *wrong_open(void)
{
    struct strict_queue *queue = block(sizeof *queue);
    queue->front = NULL;
    return queue; // expect: annotation
}

struct queue {
    /*@null@*/ struct guest *front;
};

struct queue *right_open(void)
{
    struct queue *queue = block(sizeof *queue);
    queue->front = NULL;
    return queue;
}

int wrong_next_seat(struct queue *queue)
{
    return queue->front->seat; // expect: null-dereference
}

int right_next_seat(struct queue *queue)
{
    if (queue->front == NULL)
        abort();
    return queue->front->seat;
}

void wrong_close(struct queue *queue)
{
    free(queue->front);
    free(queue); // expect: annotation
}

void right_close(/*@only@*/ struct queue *queue)
{
    free(queue->front);
    free(queue);
}
