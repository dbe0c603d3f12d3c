// What outlives a change to its holder: shared objects, inner containers, views and descriptors.
// flags: -std=c++20
#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>
#include <fcntl.h>
#include <poll.h>

struct Item { int id = 0; std::string name; void touch() { id++; } };
using Shared = std::shared_ptr<Item>;
void keep(const Shared &);

static Shared make() { return std::make_shared<Item>(); }
int only_owner_is_temporary() { Item *raw = make().get(); return raw->id; } // expect: use-after-free
int only_owner_is_reset(Item &other) {
    auto s = std::make_shared<Item>(other);
    Item *raw = s.get();
    s->touch();
    s.reset();
    return raw->id; // expect: use-after-free
}
Item *copied(Shared &other) { auto s = make(); other = s; return s.get(); }
Item *lent() { auto s = make(); keep(s); return s.get(); }
Item *aliased(std::shared_ptr<std::string> &name) { auto s = make(); name = {s, &s->name}; return s.get(); }
int locked() {
    auto s = std::make_shared<int>(1);
    int *raw = s.get();
    std::weak_ptr<int> weak = s;
    auto again = weak.lock();
    s.reset();
    return *raw;
}
int container_copied() {
    std::vector<Shared> first;
    first.push_back(make());
    Item *raw = first[0].get();
    auto second = first;
    first.clear();
    return raw->id;
}
struct Peer : std::enable_shared_from_this<Peer> { void enrol(); };
Peer *shares_itself() { auto s = std::make_shared<Peer>(); s->enrol(); return s.get(); }

int key_is_taken_to_be_new(std::map<int, std::unique_ptr<Item>> &all, int key) {
    auto made = std::make_unique<Item>();
    Item *raw = made.get();
    all.emplace(key, std::move(made));
    return raw->id;
}
int key_was_there(std::map<int, std::unique_ptr<Item>> &all, int key) {
    auto made = std::make_unique<Item>();
    Item *raw = made.get();
    if (all.emplace(key, std::move(made)).second)
        return 0;
    return raw->id; // expect: use-after-free
}

struct ById { bool operator()(const Item *a, const Item *b) const { return a->id < b->id; } };
int equal_by_comparison() {
    Item *first = new Item, *twin = new Item;
    std::map<Item *, Item *, ById> all;
    all[first] = first;
    all.erase(twin);
    delete first;
    delete twin;
    return all.empty() ? 0 : all.begin()->second->id;
}

int inner_row_stays(std::vector<std::vector<int>> &rows) {
    int *first = rows.back().data();
    rows.emplace_back();
    return *first;
}
size_t length_of_a_stale_view(std::string text) { std::string_view view = text; text += "more"; return view.size(); }

void polled(std::vector<pollfd> &all) { int fd = open("a", O_RDONLY); if (fd >= 0) all.push_back({fd, POLLIN, 0}); } // expect: resource-leak escape
void as_key(std::set<int> &all) { int fd = open("a", O_RDONLY); if (fd >= 0) all.insert(fd); } // expect: resource-leak escape
void as_value(std::map<int, int> &all) { int fd = open("a", O_RDONLY); if (fd >= 0) all.emplace(1, fd); } // expect: resource-leak escape
int not_added(std::vector<int> &all, bool is_full) {
    int fd = open("a", O_RDONLY);
    if (fd < 0 || is_full)
        return -1; // expect: resource-leak
    all.push_back(fd); // expect: resource-leak escape
    return 0;
}
int member_is_copied(std::vector<int> &ids) { Item *item = new Item; ids.push_back(item->id); return 0; } // expect: leak
