// The C++ standard library.
// flags: -std=c++20
// link: -pthread
// specs: cpp std-*
// headers: algorithm any array atomic condition_variable deque forward_list fstream functional future iterator list map
// headers: memory memory_resource mutex new numeric optional queue ranges set span sstream stack string string_view
// headers: thread tuple unordered_map unordered_set utility variant vector coroutine filesystem
// absent: std::ranges::[\w:]+ std::__basic_node_handle std::__insert_return_type std::__fs::.* std::unreachable
#include <algorithm>
#include <any>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <filesystem>
#include <functional>
#include <future>
#include <list>
#include <map>
#include <memory>
#include <memory_resource>
#include <mutex>
#include <numeric>
#include <optional>
#include <queue>
#include <ranges>
#include <set>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <thread>
#include <unordered_map>
#include <utility>
#include <variant>
#include <vector>
#include <fcntl.h>
#include <unistd.h>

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

// Everyday code

struct Shape { virtual ~Shape() = default; virtual int area() const = 0; };
struct Square : Shape { int side; explicit Square(int s) : side(s) {} int area() const override { return side * side; } };
struct Session { int id = 0; std::string user; void touch() { id++; } };
template <class... F> struct overloaded : F... { using F::operator()...; };
template <class... F> overloaded(F...) -> overloaded<F...>;

void right_factory_table() {
    std::unordered_map<std::string, std::function<std::unique_ptr<Shape>(int)>> makers;
    makers["square"] = [](int n) { return std::make_unique<Square>(n); };
    if (auto found = makers.find("square"); found != makers.end()) use(found->second(2)->area());
}
void right_lru_cache() {
    std::list<std::pair<int, std::unique_ptr<Session>>> order;
    std::unordered_map<int, decltype(order)::iterator> index;
    for (int key = 0; key < 5; key++) {
        order.emplace_front(key, std::make_unique<Session>());
        index[key] = order.begin();
        if (order.size() > 3) { index.erase(order.back().first); order.pop_back(); }
    }
    auto hit = index.find(3);
    if (hit == index.end()) return;
    order.splice(order.begin(), order, hit->second);
    hit->second->second->touch();
}
void right_worker_pool() {
    std::vector<std::thread> workers;
    std::mutex lock;
    std::queue<Session *> done;
    for (int i = 0; i < 2; i++)
        workers.emplace_back([&] { auto *s = new Session; std::lock_guard guard(lock); done.push(s); });
    for (auto &worker : workers) worker.join();
    while (!done.empty()) { delete done.front(); done.pop(); }
}
void right_weak_observer() {
    auto session = std::make_shared<Session>();
    std::weak_ptr<Session> observer = session;
    session.reset();
    if (auto alive = observer.lock()) alive->touch();
}
void right_overloaded_visit() {
    std::variant<std::monostate, char *, std::string> value;
    if (seen == 0) value = strdup("x"); else value = std::string("y");
    std::visit(overloaded{[](std::monostate) {}, [](char *text) { free(text); }, [](const std::string &s) { use(s.size()); }}, value);
}
void right_split_words() {
    std::string line = "a b c d e f g h i j k l m n o p";
    std::vector<std::string_view> words;
    std::string_view rest = line;
    while (!rest.empty()) {
        auto end = rest.find(' ');
        words.push_back(rest.substr(0, end));
        rest.remove_prefix(end == rest.npos ? rest.size() : end + 1);
    }
    use(words.front()[0]);
}
void right_argv_for_exec() {
    std::vector<std::string> words{"ls", "-l"};
    std::vector<char *> argv;
    std::transform(words.begin(), words.end(), std::back_inserter(argv), [](auto &w) { return strdup(w.c_str()); });
    argv.push_back(nullptr);
    std::for_each(argv.begin(), argv.end(), free);
}
void right_realloc_in_unique() {
    std::unique_ptr<char, decltype(&std::free)> buffer(static_cast<char *>(malloc(8)), &std::free);
    if (!buffer) return;
    if (auto *bigger = static_cast<char *>(realloc(buffer.get(), 64))) { (void)buffer.release(); buffer.reset(bigger); }
    buffer.get()[0] = 0;
}
void right_bind_callback() {
    auto session = std::make_shared<Session>();
    std::function<void()> callback = std::bind(&Session::touch, session);
    session = nullptr;
    callback();
}
void right_promise_hands_over() {
    std::promise<std::unique_ptr<Session>> promise;
    auto future = promise.get_future();
    std::thread producer([&promise] { promise.set_value(std::make_unique<Session>()); });
    future.get()->touch();
    producer.join();
}
void right_move_between_vectors() {
    std::vector<std::unique_ptr<Shape>> all, large;
    for (int i = 0; i < 4; i++) all.push_back(std::make_unique<Square>(i));
    auto middle = std::stable_partition(all.begin(), all.end(), [](const auto &s) { return s->area() < 4; });
    large.insert(large.end(), std::make_move_iterator(middle), std::make_move_iterator(all.end()));
    all.erase(middle, all.end());
    for (const auto &shape : large) use(shape->area());
}
void right_lazy_optional() {
    std::optional<std::vector<Session *>> cache;
    if (!cache) cache.emplace();
    cache->push_back(new Session);
    for (auto *session : *cache) delete session;
    cache.reset();
}
void right_map_values_view() {
    std::map<std::string, Session *> sessions;
    for (const char *name : {"a", "b"}) { auto [slot, added] = sessions.try_emplace(name, nullptr); if (added) slot->second = new Session; }
    for (auto *session : sessions | std::views::values) delete session;
}

void wrong_stream_text() {
    std::ostringstream out;
    out << "a rather long line of text, number " << seen;
    const char *text = out.str().c_str();
    use(strlen(text)); // expect: stack-escape
}
void wrong_two_shared_owners() {
    auto *raw = new Session;
    std::shared_ptr<Session> first(raw);
    std::shared_ptr<Session> second(raw);
} // expect: double-free
void wrong_get_then_reset() {
    auto session = std::make_shared<Session>();
    Session *raw = session.get();
    session.reset();
    use(raw->id); // expect: use-after-free
}
void wrong_array_in_scalar_unique() {
    std::unique_ptr<int> numbers(new int[8]);
} // expect: mismatched-free
void wrong_malloc_in_shared() {
    std::shared_ptr<char> text(strdup("x"));
} // expect: mismatched-free
void wrong_erase_then_use() {
    std::map<int, std::unique_ptr<Session>> sessions;
    sessions[1] = std::make_unique<Session>();
    Session *current = sessions[1].get();
    sessions.erase(1);
    use(current->id); // expect: use-after-free
}
void wrong_push_while_iterating() {
    std::vector<int> numbers{1, 2, 3};
    for (auto it = numbers.begin(); it != numbers.end(); ++it) // expect: use-after-free
        if (*it == 1) numbers.push_back(9);
}
void wrong_filtered_delete() {
    std::vector<Session *> sessions{new Session, new Session};
    sessions[0]->id = 1;
    for (auto *s : sessions | std::views::filter([](Session *s) { return s->id == 1; })) delete s;
} // expect: leak
void wrong_callback_outlives_local() {
    std::function<int()> next;
    { int counter = 0; next = [&counter] { return ++counter; }; } // expect: stack-escape
    use(next());
}
void wrong_noop_deleter() {
    std::shared_ptr<Session> session(new Session, [](Session *) {});
    session->touch();
} // expect: leak
void wrong_tuple_result_dropped() {
    auto open = [] { return std::make_tuple(new Session, seen == 0); };
    auto [session, failed] = open();
    if (failed) return; // expect: leak
    delete session;
}
void wrong_front_after_pop() {
    std::deque<std::unique_ptr<Session>> pending;
    pending.push_back(std::make_unique<Session>());
    Session &next = *pending.front();
    pending.pop_front();
    use(next.id); // expect: use-after-free
}

template <auto F> struct Call { template <class T> void operator()(T *p) const { F(p); } };
void right_template_deleter() {
    std::unique_ptr<FILE, Call<fclose>> f(fopen("/dev/null", "r"));
    std::unique_ptr<char, Call<free>> t(strdup("x"));
    if (f && t) use(fgetc(f.get()) + *t);
}
void right_append_self() {
    std::string s = std::string(50, 'x');
    std::string_view head = std::string_view(s).substr(0, 3);
    s.append(head);
    s = s.c_str() + 1;
    use(s.size());
}
void right_cv_handoff() {
    std::mutex m; std::condition_variable cv; Session *slot = nullptr;
    std::thread t([&] { std::lock_guard g(m); slot = new Session; cv.notify_one(); });
    { std::unique_lock l(m); cv.wait(l, [&] { return slot != nullptr; }); }
    slot->touch();
    t.join();
    delete slot;
}
void right_variant_state() {
    std::variant<int, std::unique_ptr<Session>> v = 1;
    v = std::make_unique<Session>();
    std::get<1>(v)->touch();
    auto taken = std::get<1>(std::move(v));
    v.emplace<0>(2);
    taken->touch();
}
void wrong_span_after_growth() {
    std::vector<int> v{1};
    std::span<int> s(v);
    v.push_back(2);
    use(s[0]); // expect: use-after-free
}
void right_descriptors_in_a_vector() {
    std::vector<int> opened;
    int fd = open("/dev/null", O_RDONLY);
    if (fd >= 0) opened.push_back(fd);
    for (int each : opened) close(each);
}
