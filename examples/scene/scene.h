#pragma once

#include <string>
#include <vector>

struct Sprite {
    std::string name;
    bool visible = true;
};

class Scene {
public:
    Scene() = default;
    Scene(const Scene &) = delete;
    ~Scene();

    Sprite *add(const std::string &name);
    void prune();

private:
    std::vector<Sprite *> sprites;
};
