#include "scene.h"

int main() {
    Scene scene;
    scene.add("ship");
    scene.add("ghost")->visible = false;
    scene.prune();
}
