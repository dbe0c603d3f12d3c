#include "queue.h"

namespace {
struct Print : Job {
    Job *successor() override { return new Print; }
};
}  // namespace

Job *make_job() { return new Print; }

Queue::~Queue() {
    for (Job *job : jobs)
        delete job;
}

void Queue::submit(Job *job) { jobs.push_back(job); }

Job *Queue::next() {
    Job *job = jobs.front();
    jobs.pop_front();
    return job;
}

void Queue::cancel() { jobs.clear(); } // expect: leak
