// Evans 1996, figures 2 and 3: a parameter that may be null goes into a global that may not, and a predicate mends it.
// options: --implicit-annotations
#include "../annotated.h"

struct port {
    int depth;
};

extern /*@dependent@*/ struct port *home;
/*@truenull@*/ bool is_unknown(/*@null@*/ struct port *port);

void wrong_register(/*@null@*/ /*@dependent@*/ struct port *port)
{
    home = port;
} // expect: annotation

void right_register(/*@null@*/ /*@dependent@*/ struct port *port)
{
    if (is_unknown(port))
        return;
    home = port;
}
