// An exception goes to the handler of its own type.
struct Busy {};
struct Broken {};

struct Job {
    bool is_valid = true;
    void start(bool is_busy) {
        if (!is_valid)
            throw Broken();
        if (is_busy)
            throw Busy();
    }
};

void handles_what_can_be_thrown(bool is_busy) {
    Job *job = new Job;
    try {
        job->start(is_busy); // expect: leak refuted
    } catch (Busy &) {
        delete job;
        throw;
    }
    delete job;
}

void handles_the_other(bool is_busy) {
    Job *job = new Job;
    try {
        job->start(is_busy); // expect: leak
    } catch (Broken &) {
        delete job;
        throw;
    }
    delete job;
}
