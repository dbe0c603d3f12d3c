/* A stack of pointers. It does not know whether it owns them: that is up to each user. */
#ifndef STACK_H
#define STACK_H

typedef struct stack stack;

stack *stack_alloc(void);
void stack_push(stack *s, void *e);
void *stack_pop(stack *s);

/* Frees the stack alone. */
void stack_free(stack *s);

/* Passes each element to f, then frees the stack. */
void stack_free_all(stack *s, void (*f)(void *));

#endif
