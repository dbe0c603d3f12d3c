// Annotations that conflict, are misplaced or are misspelt. Other tools' comments draw nothing.
#include "../annotated.h"

void both(/*@only@*/ /*@temp@*/ char *text); // expect: annotation
/*@null@*/ /*@notnull@*/ char *either(void); // expect: annotation

void changed(/*@only@*/ char *text);
void changed(/*@temp@*/ char *text) // expect: annotation
{
    show(text);
}

void misspelt(/*@onyl@*/ char *text); // expect: annotation
void on_a_number(/*@only@*/ int number); // expect: annotation
/*@keep@*/ char *on_a_result(void); // expect: annotation
/*@truenull@*/ bool without_a_pointer(int number); // expect: annotation

/*@{*/
/*@ requires number > 0; */
void passed_over(/*@unused@*/ int number) /*@modifies nothing@*/;
/*@-exportlocal@*/
/*@}*/
