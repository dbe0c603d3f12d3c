// The C++ standard library.
// flags: -std=c++20
// link: -pthread
#include <algorithm>
#include <any>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <functional>
#include <future>
#include <map>
#include <memory>
#include <memory_resource>
#include <numeric>
#include <optional>
#include <ranges>
#include <set>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <thread>
#include <variant>
#include <vector>

struct Item { int n = 0; };
struct Job { int id = 0; std::string name; };
struct Closer { void operator()(FILE *f) const { fclose(f); } };
static volatile int seen;
static void use(int n) { seen = n; }

// Smart pointers

void right_empty_unique_runs_no_deleter() {
    std::unique_ptr<FILE, int (*)(FILE *)> f(fopen("absent", "r"), fclose);
    if (!f) return;
    fgetc(f.get());
}
void right_empty_unique_runs_no_functor() {
    std::unique_ptr<FILE, Closer> f;
    f.reset(fopen("/dev/null", "r"));
}
void right_released_unique_runs_no_deleter() {
    FILE *raw = fopen("/dev/null", "r");
    if (!raw) return;
    std::unique_ptr<FILE, Closer> f(raw);
    fclose(f.release());
}
void right_assignment_moves_the_deleter() {
    std::unique_ptr<char, void (*)(void *)> text(nullptr, [](void *) {});
    text = std::unique_ptr<char, void (*)(void *)>(strdup("x"), free);
}
void right_shared_deleter_runs_last() {
    FILE *raw = fopen("/dev/null", "r");
    if (!raw) return;
    std::shared_ptr<FILE> guard(raw, fclose);
    fgetc(raw);
}
void right_shared_as_scope_guard() {
    Item *item = new Item;
    std::shared_ptr<void> guard(nullptr, [item](void *) { delete item; });
    use(item->n);
}
void right_shared_from_unique_keeps_the_object() {
    auto only = std::make_unique<Item>();
    Item *raw = only.get();
    std::shared_ptr<Item> many = std::move(only);
    use(raw->n);
}

template <> struct std::default_delete<FILE> { void operator()(FILE *f) const { fclose(f); } };
void right_specialised_deleter() { std::unique_ptr<FILE> f(fopen("/dev/null", "r")); }

// Containers, strings and streams

void right_swap_keeps_elements_in_place() {
    std::vector<int> outer;
    int *first;
    { std::vector<int> inner{1}; first = inner.data(); inner.swap(outer); }
    use(*first);
}
void right_move_keeps_elements_in_place() {
    std::vector<int> outer;
    int *first;
    { std::vector<int> inner{1}; first = &inner[0]; outer = std::move(inner); }
    use(*first);
}
void right_resize_stores_its_value() {
    std::vector<Item *> items;
    items.resize(1, new Item);
    delete items[0];
}
void right_piecewise_emplace_stores_its_value() {
    std::map<int, Item *> items;
    items.emplace(std::piecewise_construct, std::forward_as_tuple(1), std::forward_as_tuple(new Item));
    delete items[1];
}
void right_stream_keeps_its_buffer() {
    std::ostream out(new std::stringbuf);
    delete out.rdbuf();
}
void wrong_insert_moves_elements() {
    std::vector<int> numbers{1};
    int &first = numbers[0];
    numbers.insert(numbers.begin(), 2);
    use(first); // expect: use-after-free
}
void wrong_resize_moves_elements() {
    std::vector<int> numbers{1};
    int *first = numbers.data();
    numbers.resize(100);
    use(*first); // expect: use-after-free
}
void wrong_append_moves_text() {
    std::string text(40, 'a');
    const char *old = text.c_str();
    text.append(400, 'b');
    puts(old); // expect: use-after-free
}
void wrong_path_temporary_dies() {
    const char *name = std::filesystem::path(std::string(40, 'a')).c_str();
    puts(name); // expect: stack-escape
}
void wrong_span_owns_nothing() {
    int *numbers = new int[3]();
    std::span<int> view(numbers, 3);
    use(view[0]);
} // expect: leak
void wrong_variant_owns_no_raw_pointer() {
    std::variant<int, Item *> either = new Item;
} // expect: leak

// Algorithms and utilities

void right_stoi_writes_its_position() {
    std::size_t used;
    std::stoi("12", &used);
    use(used);
}
void right_any_of_runs_its_predicate() {
    std::vector<int> numbers{1};
    int *found = nullptr;
    if (std::any_of(numbers.begin(), numbers.end(), [&](int &n) { found = &n; return true; })) use(*found);
}
void right_find_if_runs_its_predicate() {
    std::vector<int> numbers{1};
    int seen;
    if (std::find_if(numbers.begin(), numbers.end(), [&](int n) { seen = n; return true; }) != numbers.end()) use(seen);
}
void right_accumulate_returns_its_start() {
    std::vector<int> numbers{1};
    delete std::accumulate(numbers.begin(), numbers.end(), new Item, [](Item *sum, int n) { sum->n += n; return sum; });
}
void right_ref_passes_a_reference() {
    int n;
    std::invoke([](int &out) { out = 1; }, std::ref(n));
    use(n);
}

void wrong_closure_fills_a_variable() {
    Item *item = nullptr;
    auto fill = [&] { item = new Item; };
    fill();
} // expect: leak

// Variants, and other holders of one value

using Result = std::variant<std::unique_ptr<Job>, std::string>;
static Result parse(int id) {
    if (id < 0) return std::string("negative");
    return std::make_unique<Job>(Job{id, "x"});
}
static std::optional<std::unique_ptr<Job>> maybe(int id) {
    if (!id) return std::nullopt;
    return std::make_unique<Job>();
}

void right_get_if() {
    Result result = parse(seen);
    if (auto *job = std::get_if<std::unique_ptr<Job>>(&result)) use((*job)->id);
}
void wrong_delete_what_a_variant_owns() {
    Result result = parse(seen);
    if (result.index() != 0) return;
    delete std::get<0>(result).get();
} // expect: double-free
void right_visit() {
    std::variant<Item *, Job *> either = new Job;
    std::visit([](auto *held) { delete held; }, either);
}
void right_optional() {
    auto job = maybe(seen);
    use(job ? (*job)->id : 0);
}
void wrong_release_from_an_optional() {
    auto job = maybe(seen + 1);
    if (!job) return;
    Job *raw = job->release();
    use(raw->id);
} // expect: leak
void right_any() {
    std::any held = new Item;
    delete std::any_cast<Item *>(held);
}
void wrong_any() {
    std::any held = new Item;
    use(std::any_cast<Item *>(held)->n);
} // expect: leak
void wrong_moved_from() {
    auto first = std::make_unique<Job>();
    auto second = std::move(first);
    use(first->id + second->id); // expect: null-dereference
}

// Threads

void right_thread_owns_its_captures() {
    auto job = std::make_unique<Job>();
    std::jthread worker([job = std::move(job)] { job->id++; });
}
void right_thread_deletes() {
    Job *job = new Job;
    std::thread worker([job] { delete job; });
    worker.join();
}
void wrong_thread_only_borrows() {
    Job *job = new Job;
    std::thread worker([job] { job->id++; });
    worker.join();
} // expect: leak
void right_async() {
    auto made = std::async(std::launch::deferred, [] { return new Item; });
    delete made.get();
}
void wrong_async() {
    auto made = std::async(std::launch::deferred, [] { return new Item; });
    Item *item = made.get();
    use(item->n);
} // expect: leak

// Ranges and views

static void drop(std::span<Job *> jobs) { for (Job *job : jobs) delete job; }

void right_range_algorithms() {
    std::vector<Job *> jobs;
    for (int id : std::views::iota(0, seen + 3)) jobs.push_back(new Job{id, ""});
    std::ranges::sort(jobs, {}, &Job::id);
    std::ranges::for_each(jobs, [](Job *job) { delete job; });
}
void right_reversed() {
    std::vector<Job *> jobs;
    for (int id = 0; id < seen + 3; id++) jobs.push_back(new Job{id, ""});
    for (Job *job : jobs | std::views::reverse) delete job;
}
void right_span_of_a_vector() {
    std::vector<Job *> jobs{new Job, new Job};
    drop(jobs);
}
void right_erase_if() {
    std::vector<std::unique_ptr<Job>> jobs;
    jobs.push_back(std::make_unique<Job>());
    std::erase_if(jobs, [](auto &job) { return job->id == 0; });
}
void wrong_erase_if() {
    std::vector<Job *> jobs{new Job, new Job};
    std::erase_if(jobs, [](Job *job) { return job->id == 0; }); // expect: leak
    for (Job *job : jobs) delete job;
}
void wrong_view_of_a_temporary() {
    std::string_view text = std::string(100, 'x') + "y";
    use(text[0]); // expect: stack-escape
}

// Node handles and memory resources

void right_node_changes_maps() {
    std::map<int, Item *> from, to;
    from[1] = new Item;
    to.insert(from.extract(1));
    for (auto &[key, item] : to) delete item;
    for (auto &[key, item] : from) delete item;
}
void wrong_node_is_dropped() {
    std::map<int, Item *> items;
    items[1] = new Item;
    items.extract(1); // expect: leak
    for (auto &[key, item] : items) delete item;
}
void right_arena_releases_all() {
    std::pmr::monotonic_buffer_resource arena;
    std::pmr::vector<int> numbers(&arena);
    numbers.push_back(1);
    memset(arena.allocate(8), 0, 8);
}
void wrong_arena_owns_no_element() {
    std::pmr::monotonic_buffer_resource arena;
    std::pmr::vector<Item *> items(&arena);
    items.push_back(new Item);
} // expect: leak
