/* Annotations on prototypes hold for the definitions, and may come from macros. */
#include "../../annotated.h"

#define TAKEN /*@only@*/
#define LENT /*@temp@*/
#define NEW TAKEN

NEW char *locker_key(void);
NEW char *locker_spare_key(void);
void locker_return(TAKEN char *key);
void locker_lose(TAKEN char *);
void locker_open(LENT char *key);
