#include <memory>
#include <string>
#include <vector>

struct Item { int id; };

struct Shape {
    virtual ~Shape() = default;
    virtual Shape *clone() const = 0;
    virtual void adopt(Item *item) = 0;
};

struct Circle : Shape {
    Item *item = nullptr;
    ~Circle() override { delete item; }
    Shape *clone() const override { return new Circle; }
    void adopt(Item *other) override { delete item; item = other; }
};

struct Group final : Shape {
    std::vector<Item *> items;
    ~Group() override { for (Item *each : items) delete each; }
    Group *clone() const override { return new Group; }
    void adopt(Item *item) override { items.push_back(item); }
};

void agreed(Shape &shape) { Shape *copy = shape.clone(); copy->adopt(new Item); delete copy; }
void on_the_stack() { Circle circle; Group group; agreed(circle); agreed(group); circle.adopt(new Item); }
void cast(Shape *shape) { if (auto *circle = dynamic_cast<Circle *>(shape)) delete circle; else delete shape; }
void clone_dropped(Shape &shape) { shape.clone(); } // expect: leak
void adopted_twice(Shape &shape) { Item *item = new Item; shape.adopt(item); delete item; } // expect: double-free
void deleted_twice(Shape &shape) { Shape *copy = shape.clone(); delete copy; delete copy; } // expect: double-free

struct Sink {
    virtual ~Sink() {}
    virtual void put(Item *item) = 0;
};

struct Taker : Sink { void put(Item *item) override { delete item; } };
struct Looker : Sink { void put(Item *item) override { item->id++; } }; // expect: leak

void one_caller(Sink &sink) { sink.put(new Item); } // also
void another(Sink *sink) { sink->put(new Item); } // also
void known_class() { Sink *sink = new Taker; sink->put(new Item); delete sink; }

struct Base { int id = 0; };
struct Named : Base { std::string name; };
struct Plain : Base { int more; };
struct Root { ~Root() {} };
struct Leaf : Root { int *value = new int; ~Leaf() { delete value; } };

void sliced() { Base *base = new Named; delete base; } // expect: leak
void nothing_to_lose() { Base *base = new Plain; delete base; }
void whole() { Named *named = new Named; Base *base = named; base->id++; delete named; }
void sliced_later() { std::unique_ptr<Root> root = std::make_unique<Leaf>(); } // expect: leak
void remembered() { std::shared_ptr<Root> root = std::make_shared<Leaf>(); }

struct Left { int *left = new int; virtual ~Left() { delete left; } };
struct Right { int *right = new int; virtual ~Right() { delete right; } };
struct Both : Left, Right { using Left::Left; int *own = new int; ~Both() { delete own; } };
struct Half : Left { int *own = new int; ~Half() {} }; // expect: leak

void several_bases() { Right *right = new Both; delete right; Both both; }
void forgets() { Left *left = new Half; delete left; }
