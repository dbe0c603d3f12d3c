// flags: -std=c++17
// link: -lboost_program_options
// absent: boost::foreach_detail_::(simple_variant|rvalue_probe|make_probe)
// headers: boost/smart_ptr.hpp boost/smart_ptr/make_local_shared.hpp boost/smart_ptr/make_unique.hpp
// headers: boost/any.hpp boost/foreach.hpp boost/program_options/options_description.hpp
// headers: boost/function.hpp boost/optional.hpp boost/unordered_map.hpp boost/unordered_set.hpp
// headers: boost/move/make_unique.hpp boost/ptr_container/ptr_container.hpp boost/ptr_container/ptr_circular_buffer.hpp
// headers: boost/ptr_container/ptr_unordered_set.hpp boost/ptr_container/ptr_unordered_map.hpp
#include <boost/any.hpp>
#include <boost/bind/bind.hpp>
#include <boost/enable_shared_from_this.hpp>
#include <boost/foreach.hpp>
#include <boost/function.hpp>
#include <boost/intrusive_ptr.hpp>
#include <boost/make_shared.hpp>
#include <boost/move/make_unique.hpp>
#include <boost/optional.hpp>
#include <boost/program_options/options_description.hpp>
#include <boost/ptr_container/ptr_array.hpp>
#include <boost/ptr_container/ptr_list.hpp>
#include <boost/ptr_container/ptr_map.hpp>
#include <boost/ptr_container/ptr_set.hpp>
#include <boost/ptr_container/ptr_vector.hpp>
#include <boost/scoped_array.hpp>
#include <boost/scoped_ptr.hpp>
#include <boost/shared_array.hpp>
#include <boost/smart_ptr/intrusive_ref_counter.hpp>
#include <boost/unordered_map.hpp>
#include <boost/weak_ptr.hpp>
#include <cstdlib>

struct Job {
    Job(int id = 0) : id(id) {}
    bool operator<(const Job &other) const { return id < other.id; }
    int id;
};
static volatile int seen, yes = 1;

// Shared pointers

struct Session : boost::enable_shared_from_this<Session> {
    explicit Session(Job *job) : job(job) {}
    virtual ~Session() { delete job; }
    Job *job;
};
struct Login : Session { using Session::Session; };

void right_shared(void) {
    boost::shared_ptr<Job> first(new Job), second = first, empty;
    boost::weak_ptr<Job> weak = first;
    first.reset(new Job);
    swap(first, empty);
    if (!first && second != nullptr && second != empty) seen = second->id + empty->id;
    if (boost::shared_ptr<Job> locked = weak.lock()) seen = locked->id;
}
void right_made_shared(void) {
    boost::shared_ptr<Session> session = boost::make_shared<Session>(new Job)->shared_from_this();
    if (auto login = boost::dynamic_pointer_cast<Login>(session)) seen = login->job->id;
    seen = boost::const_pointer_cast<const Session>(session)->job->id + boost::make_shared<int[]>(2, 7)[1];
}
void right_shared_takes_over(void) {
    boost::shared_ptr<Job> standard(std::make_unique<Job>()), own(boost::movelib::make_unique<Job>());
    boost::shared_ptr<void> block(malloc(8), free);
}
void wrong_shared_twice(void) {
    Job *job = new Job;
    boost::shared_ptr<Job> first(job);
    boost::shared_ptr<Job> second(job);
} // expect: double-free
void wrong_shared_and_empty(void) {
    boost::shared_ptr<Job> job(new Job);
    job.reset();
    seen = job.get()->id; // expect: null-dereference
}
void right_shared_array(void) {
    boost::shared_array<int> numbers(new int[2]()), copy = numbers;
    numbers.reset(new int[3]);
    seen = copy[1];
}
void wrong_shared_array(void) { boost::shared_array<Job> jobs(new Job); } // expect: mismatched-free

// Sole owners

struct Worker {
    Worker() : job(new Job), scratch(new char[8]) {}
    boost::scoped_ptr<Job> job;
    boost::scoped_array<char> scratch;
};
void right_scoped(void) {
    Worker worker;
    boost::scoped_ptr<Job> other;
    other.swap(worker.job);
    if (!worker.job) worker.job.reset(new Job);
    worker.scratch.reset(new char[16]);
    if (other) worker.scratch[0] = other->id;
}
void wrong_scoped_array(void) { boost::scoped_ptr<int> numbers(new int[2]); } // expect: mismatched-free
void wrong_scoped_and_reset(void) {
    boost::scoped_ptr<Job> job(new Job);
    Job *raw = job.get();
    job.reset();
    seen = raw->id; // expect: use-after-free
}
void right_unique(void) {
    boost::movelib::unique_ptr<Job> job(new Job), moved = boost::move(job);
    boost::movelib::unique_ptr<int[]> numbers = boost::movelib::make_unique<int[]>(2);
    boost::movelib::unique_ptr<void, void (*)(void *)> block(malloc(8), free);
    delete moved.release();
}
void wrong_unique_released(void) {
    auto holder = boost::movelib::make_unique<Job>();
    seen = holder.release()->id; // expect: leak
}

// Counts in the object

struct Node { int count = 0, id = 0; };
static void intrusive_ptr_add_ref(Node *node) { ++node->count; }
static void intrusive_ptr_release(Node *node) { if (--node->count == 0) delete node; }
struct Counted : boost::intrusive_ref_counter<Counted> { int id = 0; };

void right_intrusive(void) {
    Node *raw = new Node;
    boost::intrusive_ptr<Node> first(raw), second(raw), third = first;
    first.reset(new Node);
    second = first;
    seen = raw->id;
    boost::intrusive_ptr<Node> adopted(third.detach(), false);
}
void right_intrusive_counter(void) {
    boost::intrusive_ptr<Counted> first(new Counted), second(first.get());
    first.reset();
    seen = second->id;
}
void wrong_intrusive_detached(void) {
    boost::intrusive_ptr<Node> node(new Node);
    seen = node.detach()->id; // expect: leak
}
void wrong_intrusive_counted_twice(void) {
    boost::intrusive_ptr<Node> node(new Node);
    intrusive_ptr_add_ref(node.get());
} // expect: leak

// Pointer containers

struct Queue {
    Job *add(int id) { Job *job = new Job(id); jobs.push_back(job); return job; }
    Job *take() { return jobs.pop_front().release(); }
    boost::ptr_list<Job> jobs;
};
void right_member(void) {
    Queue queue;
    seen = queue.add(1)->id + queue.add(2)->id;
    delete queue.take();
}
void wrong_taken(void) {
    Queue queue;
    queue.add(1);
    Job *job = queue.take();
    seen = job->id;
} // expect: leak

void right_vector(void) {
    boost::ptr_vector<Job> jobs;
    Job *kept = new Job(2);
    jobs.push_back(new Job(1));
    jobs.push_back(std::make_unique<Job>(3));
    jobs.insert(jobs.begin() + 1, kept);
    jobs.erase(jobs.begin());
    jobs.erase_if([](const Job &job) { return job.id == 3; });
    jobs.sort();
    for (Job &job : jobs) seen = job.id + kept->id;
    BOOST_FOREACH (Job &job, jobs) seen = job.id;
    for (auto each = jobs.rbegin(); each != jobs.rend(); ++each) seen = each->id;
    seen = jobs.replace(0, new Job)->id + jobs[0].id;
}
void right_copies_are_clones(void) {
    boost::ptr_vector<Job> jobs;
    jobs.push_back(new Job);
    boost::ptr_vector<Job> copy = jobs, range(jobs.begin(), jobs.end());
    copy.insert(copy.end(), jobs.begin(), jobs.end());
    range = *jobs.clone();
    jobs.swap(copy);
    jobs.clear();
    seen = copy.front().id + range.back().id;
}
void right_elements_outlive_their_container(void) {
    Job *first = new Job, *second = new Job, *third = new Job;
    boost::ptr_vector<Job> target;
    boost::ptr_vector<Job>::auto_type released;
    {
        boost::ptr_vector<Job> source;
        source.push_back(first);
        source.push_back(second);
        source.push_back(third);
        released = source.release(source.begin());
        target.transfer(target.end(), source.begin(), source.end(), source);
    }
    seen = first->id + second->id + third->id;
}
void right_views_and_nulls(void) {
    Job local;
    boost::ptr_vector<Job, boost::view_clone_allocator> views;
    views.push_back(&local);
    views.pop_back();
    boost::ptr_array<boost::nullable<Job>, 2> slots;
    slots.replace(1, new Job);
    for (int at = 0; at < 2; at++)
        if (!slots.is_null(at)) seen = slots[at].id;
}
void wrong_pushed_and_deleted(void) {
    boost::ptr_vector<Job> jobs;
    Job *job = new Job;
    jobs.push_back(job);
    delete job;
} // expect: double-free
void wrong_used_after_clear(void) {
    boost::ptr_vector<Job> jobs;
    Job *job = new Job;
    jobs.push_back(job);
    jobs.clear();
    seen = job->id; // expect: use-after-free
}
void wrong_never_pushed(void) {
    boost::ptr_vector<Job> jobs;
    Job *job = new Job;
    if (!yes) jobs.push_back(job);
} // expect: leak

void right_sets_and_maps(void) {
    boost::ptr_set<Job> set;
    set.insert(new Job(1));
    set.insert(new Job(1));
    set.erase(Job(1));
    boost::ptr_map<int, Job> map;
    int key = 1;
    if (map.insert(key, new Job).second) map.insert(2, std::make_unique<Job>());
    for (auto each = map.begin(); each != map.end(); ++each) seen = each->second->id + map[3].id;
    delete map.release(map.find(1)).release();
    map.erase(2);
}
void wrong_in_two_containers(void) {
    boost::ptr_set<Job> set;
    boost::ptr_map<int, Job> map;
    Job *job = new Job;
    int key = 1;
    set.insert(job);
    map.insert(key, job); // expect: double-free
} // also

// Other holders

static boost::optional<Job *> next_job() { return yes ? boost::optional<Job *>(new Job) : boost::none; }
void right_optional(void) {
    if (boost::optional<Job *> job = next_job()) delete job.get();
    boost::optional<std::unique_ptr<Job>> holder = std::make_unique<Job>();
    if (holder.is_initialized()) holder = boost::none;
    Session first(new Job), second(new Job);
    boost::optional<Session &> chosen = first, copy = chosen;
    chosen = second;
    copy = chosen;
    seen = copy->job->id;
    chosen.reset();
}
void wrong_optional(void) {
    boost::optional<Job *> job = next_job();
    if (!job) return;
    seen = (*job)->id;
} // expect: leak

static void finish(Job *job) { delete job; }
void right_function(void) {
    boost::function<void(Job *)> action = finish;
    if (!action.empty()) action(new Job);
    boost::function<void()> bound = boost::bind(finish, new Job);
    bound();
    auto first = boost::make_shared<Job>();
    boost::function<bool(const Job &)> is_after = boost::bind(&Job::operator<, first, boost::placeholders::_1);
    seen = is_after(Job());
}
void wrong_function(void) {
    boost::function<void(Job *)> action = [](Job *job) { seen = job->id; };
    action(new Job); // expect: leak
}

void right_any(void) {
    boost::any job = new Job;
    if (!job.empty()) delete boost::any_cast<Job *>(job);
}
void wrong_any(void) {
    boost::any job = new Job;
    seen = boost::any_cast<Job *>(job)->id;
} // expect: leak

void right_unordered(void) {
    boost::unordered_map<int, Job *> jobs;
    jobs[1] = new Job;
    jobs.emplace(2, new Job);
    auto found = jobs.find(1);
    if (found != jobs.end()) {
        delete found->second;
        jobs.erase(found);
    }
    for (auto &each : jobs) delete each.second;
}
void wrong_unordered(void) {
    boost::unordered_map<int, Job *> jobs;
    jobs[1] = new Job;
    jobs.clear(); // expect: leak
}

// Loops

static std::vector<Job *> two_jobs() { return {new Job(1), new Job(2)}; }
void right_foreach(void) {
    std::vector<Job *> jobs = two_jobs(), others = two_jobs();
    Job *array[] = {new Job, new Job}, *job;
    BOOST_FOREACH (job, jobs) delete job;
    BOOST_REVERSE_FOREACH (job, others) delete job;
    BOOST_FOREACH (job, two_jobs()) delete job;
    BOOST_FOREACH (job, array) delete job;
    BOOST_FOREACH (char letter, std::string("text")) seen = letter;
}
void right_foreach_with_break(void) {
    int ids[] = {0, 1, 2};
    Job *found = nullptr;
    BOOST_FOREACH (int id, ids) {
        found = id == yes ? new Job(id) : nullptr;
        if (found) break;
    }
    delete found;
}
void wrong_foreach(void) {
    std::vector<Job *> jobs = two_jobs();
    BOOST_FOREACH (Job *job, jobs) seen = job->id;
} // expect: leak

// Program options

void right_options(void) {
    namespace options = boost::program_options;
    options::options_description described;
    described.add_options()("help", "")("level", options::value<int>()->default_value(1), "")("all", options::bool_switch());
}
void wrong_options(void) { boost::program_options::bool_switch(); } // expect: leak
