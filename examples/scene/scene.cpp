#include "scene.h"

Scene::~Scene() {
    for (Sprite *sprite : sprites)
        delete sprite;
}

Sprite *Scene::add(const std::string &name) {
    sprites.push_back(new Sprite{name});
    return sprites.back();
}

void Scene::prune() {
    for (auto it = sprites.begin(); it != sprites.end();) {
        if ((*it)->visible)
            ++it;
        else
            it = sprites.erase(it);
    }
}
