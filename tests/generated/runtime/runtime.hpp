// What every generated C++ program may use.
#ifndef RUNTIME_HPP
#define RUNTIME_HPP

#include <deque>
#include <list>
#include <map>
#include <memory>
#include <vector>

// Borrows its argument, and does not read through it, so a stale pointer does not end the run.
inline void use(const void *) {}

struct Failure {};

inline void fail()
{
    throw Failure();
}

#endif
