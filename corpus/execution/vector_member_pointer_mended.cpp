#include <cstdio>
#include <vector>

struct Tab { int id; int scroll; };

class Window {
public:
    void open(int id)
    {
        tabs.push_back(Tab{id, 0});
        active = &tabs.front();
    }
    void scroll(int by)
    {
        if (active)
            active->scroll += by;
    }
private:
    std::vector<Tab> tabs;
    Tab *active = nullptr;
};

int main()
{
    Window window;
    window.open(1);
    window.scroll(3);
    window.open(2);
    window.open(3);
    window.scroll(5);
    std::puts("done");
    return 0;
}
