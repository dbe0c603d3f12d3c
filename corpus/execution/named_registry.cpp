#include <cstdio>
#include <string>
#include <unordered_map>
#include <vector>

class Command {
public:
    explicit Command(const std::string &name) : name(name) {}
    virtual ~Command() {}
    virtual int run() { return ++calls; }
    std::string name;
    int calls = 0;
};

class Shell {
public:
    ~Shell() { for (Command *each : commands) delete each; }
    void add(Command *command) { commands.push_back(command); names[command->name] = command; }
    void alias(const std::string &name, const std::string &to) { names[name] = names.at(to); }
    void remove(const std::string &name)
    {
        for (size_t i = 0; i < commands.size(); ++i) {
            if (commands[i]->name != name)
                continue;
            names.erase(name);
            delete commands[i];
            commands.erase(commands.begin() + i);
            break;
        }
    }
    int run(const std::string &name)
    {
        auto it = names.find(name);
        return it == names.end() ? -1 : it->second->run(); // expect: use-after-free
    }
private:
    std::vector<Command *> commands;
    std::unordered_map<std::string, Command *> names;
};

int main()
{
    Shell shell;
    shell.add(new Command("list"));
    shell.add(new Command("quit"));
    shell.alias("ls", "list");
    shell.remove("list");
    std::printf("%d %d\n", shell.run("quit"), shell.run("ls"));
    return 0;
}
