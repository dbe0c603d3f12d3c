#include <cstdio>
#include <memory>
#include <vector>

struct Layer { int opacity = 100; };

class Document {
public:
    void add() { layers.push_back(std::make_shared<Layer>()); }
    void select(size_t index) { selected = layers[index].get(); }
    void flatten()
    {
        layers.clear();
        selected = nullptr;
        add();
    }
    void fade()
    {
        if (selected)
            selected->opacity /= 2;
    }
private:
    std::vector<std::shared_ptr<Layer>> layers;
    Layer *selected = nullptr;
};

int main()
{
    Document document;
    document.add();
    document.add();
    document.select(1);
    document.fade();
    document.flatten();
    document.fade();
    std::puts("saved");
    return 0;
}
