// Classes, overriders and containers are followed from one file into another.
#include "queue.h"

namespace {
struct Print {}; // not the other file's
}  // namespace

void runs_all(Queue &queue) {
    queue.submit(make_job());
    while (!queue.idle())
        delete queue.next();
    delete new Print;
}

void drops_a_job(Queue &queue) { queue.next(); } // expect: leak

void drops_a_successor(Job &job) { job.successor(); } // expect: leak

void submits_and_deletes(Queue &queue) {
    Job *job = make_job();
    queue.submit(job);
    delete job; // expect: double-free
}
