#include <deque>

struct Job {
    virtual ~Job() {}
    virtual Job *successor() = 0;
};

class Queue {
public:
    ~Queue();
    void submit(Job *job);
    Job *next();
    void cancel();
    bool idle() const { return jobs.empty(); }

private:
    std::deque<Job *> jobs;
};

Job *make_job();
