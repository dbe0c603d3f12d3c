// Elements that their container destroys or moves, and views that outlive what they show.
#include <cstdio>
#include <map>
#include <memory>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

struct Shape { int sides = 0; };

int wrong_cleared() {
    std::vector<std::unique_ptr<Shape>> shapes;
    shapes.push_back(std::make_unique<Shape>());
    Shape *first = shapes[0].get();
    shapes.clear();
    return first->sides; // expect: use-after-free
}

int wrong_erased(std::map<int, std::unique_ptr<Shape>> &shapes, int key) {
    Shape *found = shapes[key].get();
    shapes.erase(key);
    return found->sides; // expect: use-after-free
}

int right_the_other_is_popped() {
    std::vector<std::unique_ptr<Shape>> shapes;
    shapes.push_back(std::make_unique<Shape>());
    shapes.push_back(std::make_unique<Shape>());
    Shape *first = shapes.front().get();
    shapes.pop_back();
    return first->sides;
}

int right_shared(const std::shared_ptr<Shape> &shape) {
    std::vector<std::shared_ptr<Shape>> shapes;
    shapes.push_back(shape);
    shapes.clear();
    return shape->sides;
}

static int total(const std::vector<Shape *> &view) {
    int sides = 0;
    for (Shape *each : view)
        sides += each->sides; // also
    return sides;
}

int wrong_view_outlives_owner() {
    std::vector<Shape *> view;
    {
        std::vector<std::unique_ptr<Shape>> owner;
        owner.push_back(std::make_unique<Shape>());
        view.push_back(owner.back().get());
    }
    return total(view); // expect: use-after-free
}

int right_view_within_owner() {
    std::vector<std::unique_ptr<Shape>> owner;
    owner.push_back(std::make_unique<Shape>());
    std::vector<Shape *> view;
    view.push_back(owner.back().get());
    return total(view);
}

void wrong_grown(std::vector<Shape> &shapes) {
    Shape &first = shapes[0];
    shapes.push_back(Shape());
    first.sides++; // expect: use-after-free
}

void right_reserved(std::vector<Shape> &shapes) {
    shapes.reserve(shapes.size() + 1);
    Shape &first = shapes[0];
    shapes.push_back(Shape());
    first.sides++;
}

const char *wrong_text_of_local() {
    std::string name = "square";
    return name.c_str(); // expect: stack-escape
}

char wrong_view_of_temporary(const std::string &name) {
    std::string_view view = name + "s";
    return view[0]; // expect: stack-escape
}

char right_view(const std::string &name) {
    std::string_view view = name;
    return view[0];
}

void right_printed_as_address(char *text) {
    delete[] text;
    std::printf("%p\n", static_cast<void *>(text));
}

int wrong_moved_from(std::unique_ptr<Shape> &to) {
    auto shape = std::make_unique<Shape>();
    to = std::move(shape);
    return shape->sides; // expect: null-dereference
}

struct Plain { int a, b; };

int right_value_initialised(const std::string &text) {
    std::unique_ptr<Plain> one(new Plain());
    std::unique_ptr<int[]> many(new int[4]());
    Plain other = Plain();
    int number;
    char bytes[4];
    std::istringstream in(text);
    in >> number;
    in.read(bytes, 4);
    return one->a + many[2] + other.b + std::make_unique<Plain>()->a + number + bytes[1];
}

int wrong_default_initialised() {
    std::unique_ptr<Plain> one(new Plain);
    return one->a; // expect: uninitialized
}

struct Owner { Shape *shape = nullptr; ~Owner() { delete shape; } };

void right_delete_null() {
    Owner *none = nullptr;
    delete none;
}

static int last_sides(std::vector<Shape *> copy) {
    return copy.back()->sides; // also
}

int wrong_last_of_a_copy(Shape *kept) {
    std::vector<Shape *> view;
    view.push_back(kept);
    view.push_back(nullptr);
    return last_sides(view); // expect: null-dereference
}

int right_last_of_a_copy(Shape *kept) {
    std::vector<Shape *> view;
    view.push_back(nullptr);
    view.push_back(kept);
    return last_sides(view);
}

int wrong_last_of_a_braced_list(Shape *kept) {
    std::vector<Shape *> view{kept, nullptr};
    return view.back()->sides; // expect: null-dereference
}

int right_last_after_a_move(Shape *kept) {
    std::vector<Shape *> view{nullptr, kept};
    std::vector<Shape *> moved = std::move(view);
    return moved.back()->sides;
}
