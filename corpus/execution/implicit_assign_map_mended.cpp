#include <cstdio>
#include <map>
#include <string>

struct Value { int number; };

class Settings {
public:
    Settings() = default;
    Settings(const Settings &) = delete;
    Settings &operator=(const Settings &other)
    {
        for (const auto &entry : other.values)
            set(entry.first, entry.second->number);
        return *this;
    }
    ~Settings()
    {
        for (auto &entry : values)
            delete entry.second;
    }
    void set(const std::string &name, int number)
    {
        Value *&slot = values[name];
        if (!slot)
            slot = new Value;
        slot->number = number;
    }
private:
    std::map<std::string, Value *> values;
};

int main()
{
    Settings current;
    current.set("width", 80);
    {
        Settings backup;
        backup = current;
        current.set("width", 100);
    }
    std::puts("restored");
    return 0;
}
