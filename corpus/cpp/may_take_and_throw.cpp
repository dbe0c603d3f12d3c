// A callee that takes its argument on some of the paths on which it throws.
#include <cstdlib>

struct Task {
    int priority;
};

struct Refused {};

class Runner {
    Task *current = nullptr;

public:
    ~Runner() { delete current; }
    void start(Task *task) {
        if (std::rand() == 0)
            throw Refused(); // expect: leak
        delete current;
        current = task;
        if (std::rand() == 1)
            throw Refused();
    }
};

void submit(Runner &runner, int priority) {
    Task *task = new Task{priority};
    runner.start(task); // expect: leak
}
