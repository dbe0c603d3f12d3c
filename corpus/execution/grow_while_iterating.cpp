#include <cstdio>
#include <memory>
#include <vector>

struct Task { int depth; };

class Planner {
public:
    void add(int depth) { tasks.push_back(std::unique_ptr<Task>(new Task{depth})); }
    void expand()
    {
        for (auto &task : tasks) {
            if (task->depth > 0) // expect: use-after-free
                add(task->depth - 1);
        }
    }
    size_t size() const { return tasks.size(); }
private:
    std::vector<std::unique_ptr<Task>> tasks;
};

int main()
{
    Planner planner;
    planner.add(2);
    planner.add(1);
    planner.expand();
    std::printf("%zu\n", planner.size());
    return 0;
}
