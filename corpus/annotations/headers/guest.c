#include "locker.h"

void right_guest(void)
{
    locker_lose(locker_spare_key());
    locker_return(locker_key());
}

void wrong_guest(void)
{
    show(locker_spare_key()); // expect: leak
}
