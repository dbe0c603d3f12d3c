// A key that has been erased, or was not found, holds nothing for an assignment to overwrite.
#include <map>

class Sessions {
public:
    ~Sessions()
    {
        for (auto &entry : buffers)
            delete entry.second;
    }

    void restart(int id)
    {
        auto found = buffers.find(id);
        if (found != buffers.end()) {
            delete found->second;
            buffers.erase(found);
        }
        buffers[id] = new int;
    }

    void restart_another(int id, int other)
    {
        auto found = buffers.find(id);
        if (found == buffers.end())
            return;
        delete found->second;
        buffers.erase(found);
        buffers[other] = new int; // expect: leak
    }

    void restart_without_deleting(int id)
    {
        auto found = buffers.find(id);
        if (found != buffers.end())
            buffers.erase(found); // expect: leak
        buffers[id] = new int;
    }

private:
    std::map<int, int *> buffers;
};
