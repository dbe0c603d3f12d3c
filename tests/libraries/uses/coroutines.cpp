// flags: -std=c++20
#include <coroutine>
#include <cstdlib>
#include <deque>
#include <exception>
#include <memory>
#include <stdexcept>
#include <utility>

struct Job { int id = 0; };
static volatile int seen, yes = 1;

template <class T> struct Generator {
    struct promise_type {
        T value{};
        Generator get_return_object() { return Generator{Handle::from_promise(*this)}; }
        std::suspend_always initial_suspend() { return {}; }
        std::suspend_always final_suspend() noexcept { return {}; }
        template <class U> std::suspend_always yield_value(U &&given) { value = std::forward<U>(given); return {}; }
        void return_void() {}
        void unhandled_exception() {}
    };
    using Handle = std::coroutine_handle<promise_type>;
    explicit Generator(Handle handle) : handle(handle) {}
    Generator(Generator &&other) : handle(std::exchange(other.handle, {})) {}
    ~Generator() { if (handle) handle.destroy(); }
    bool next() { handle.resume(); return !handle.done(); }
    T take() { return std::move(handle.promise().value); }
    void drain() { while (next()) {} }
    Handle handle;
};

// It starts suspended, and resumes whoever awaits it.
template <class T> struct Task {
    struct promise_type;
    using Handle = std::coroutine_handle<promise_type>;
    struct Final {
        bool await_ready() noexcept { return false; }
        std::coroutine_handle<> await_suspend(Handle self) noexcept { return self.promise().waiting; }
        void await_resume() noexcept {}
    };
    struct promise_type {
        T value{};
        std::coroutine_handle<> waiting = std::noop_coroutine();
        Task get_return_object() { return Task{Handle::from_promise(*this)}; }
        std::suspend_always initial_suspend() { return {}; }
        Final final_suspend() noexcept { return {}; }
        void return_value(T given) { value = std::move(given); }
        void unhandled_exception() { std::terminate(); }
    };
    explicit Task(Handle handle) : handle(handle) {}
    Task(Task &&other) : handle(std::exchange(other.handle, nullptr)) {}
    ~Task() { if (handle) handle.destroy(); }
    bool await_ready() { return false; }
    std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) { handle.promise().waiting = caller; return handle; }
    T await_resume() { return std::move(handle.promise().value); }
    T get() { handle.resume(); return await_resume(); }
    Handle handle;
};

// It starts at once, and destroys its own frame.
struct Detached {
    struct promise_type {
        Detached get_return_object() { return {}; }
        std::suspend_never initial_suspend() { return {}; }
        std::suspend_never final_suspend() noexcept { return {}; }
        void return_void() {}
        void unhandled_exception() {}
    };
};

// Its caller must destroy the frame.
struct Manual {
    struct promise_type {
        Manual get_return_object() { return {std::coroutine_handle<promise_type>::from_promise(*this)}; }
        std::suspend_always initial_suspend() { return {}; }
        std::suspend_always final_suspend() noexcept { return {}; }
        void return_void() {}
        void unhandled_exception() {}
    };
    std::coroutine_handle<promise_type> handle;
};

static std::coroutine_handle<> parked;
static Job **mailbox;
struct Pause {
    bool await_ready() { return false; }
    void await_suspend(std::coroutine_handle<> handle) { parked = handle; }
    void await_resume() {}
};
struct Receive {
    Job *job = nullptr;
    bool await_ready() { return false; }
    void await_suspend(std::coroutine_handle<> handle) { parked = handle; mailbox = &job; }
    Job *await_resume() { return job; }
};
static void wake() { std::exchange(parked, nullptr).resume(); }

// Generators

static Generator<int> count(int limit) {
    Job *job = new Job;
    for (; job->id < limit; job->id++) co_yield job->id;
    delete job;
}
void right_generator(void) { count(3).drain(); }

static Generator<int> guarded(int limit) {
    auto job = std::make_unique<Job>();
    if (limit == 0) co_return;
    for (;;) co_yield job->id++;
}
void right_destructors_run(void) { guarded(0).drain(); guarded(1).next(); }

static Generator<int> leave_early(int limit) {
    Job *job = new Job;
    if (limit == 0) co_return; // expect: leak
    co_yield job->id;
    delete job;
}
void wrong_early_return(void) { leave_early(0).drain(); }

static Generator<int> use_late() {
    Job *job = new Job;
    delete job;
    co_yield 1;
    seen = job->id; // expect: use-after-free
}
void wrong_use_after_yield(void) { use_late().drain(); }

static Generator<Job *> jobs(int limit) {
    while (limit--) co_yield new Job;
}
void right_yielded_pointers(void) {
    auto source = jobs(3);
    while (source.next()) delete source.take();
}

static Generator<const Job *> views() {
    Job *job = new Job;
    co_yield job;
    co_yield job;
    delete job;
}
void right_yielded_loans(void) {
    auto source = views();
    while (source.next()) seen = source.take()->id;
}

static Generator<std::unique_ptr<Job>> holders() {
    co_yield std::make_unique<Job>();
    auto job = std::make_unique<Job>();
    co_yield std::move(job);
}
void right_yielded_holders(void) {
    auto source = holders();
    while (source.next()) seen = source.take()->id;
}

static void fail() { if (yes) throw std::runtime_error("no"); }
static Generator<int> throwing() {
    Job *job = new Job;
    co_yield 1;
    fail(); // expect: leak
    delete job;
}
void wrong_exception(void) { throwing().drain(); }

// Lazy tasks

static Task<Job *> make() { co_return new Job; }
void right_returned_pointer(void) { delete make().get(); }

static Task<int> await_and_delete() {
    Job *job = co_await make();
    int id = job->id;
    delete job;
    co_return id;
}
void right_awaited_pointer(void) { seen = await_and_delete().get(); }

static Task<std::unique_ptr<Job>> pass_on(std::unique_ptr<Job> job) { co_return job; }
static Task<int> await_holder() {
    auto job = co_await pass_on(std::make_unique<Job>());
    co_return (co_await pass_on(std::move(job)))->id;
}
void right_awaited_holder(void) { seen = await_holder().get(); }

static Task<int> keep(std::unique_ptr<Job> job) { co_return job->id; }
void right_parameter_lives_in_the_frame(void) {
    auto job = std::make_unique<Job>();
    Job *raw = job.get();
    auto task = keep(std::move(job));
    seen = raw->id + task.get();
}

static Task<int> consume(Job *job) {
    delete job;
    co_return 0;
}
void right_use_before_it_runs(void) {
    Job *job = new Job;
    auto task = consume(job);
    seen = job->id;
    task.get();
}
void right_never_started(void) {
    Job *job = new Job;
    auto task = consume(job);
    delete job;
}

static Task<int> look(Job *job) { co_return job->id; }
void right_lent_argument(void) {
    Job *job = new Job;
    seen = look(job).get();
    delete job;
}
void wrong_lent_argument(void) {
    Job *job = new Job;
    seen = look(job).get();
} // expect: leak

static Task<int> fill(Job **out) {
    *out = new Job;
    co_return 0;
}
void right_output(void) {
    Job *job = nullptr;
    auto task = fill(&job);
    task.get();
    seen = job->id;
    delete job;
}
void right_output_never_made(void) {
    Job *job = nullptr;
    auto task = fill(&job);
}

// Tasks that nobody waits for

static Detached serve(Job *job) {
    co_await Pause{};
    delete job;
}
void right_detached(void) {
    Job *job = new Job;
    serve(job);
    seen = job->id;
    wake();
}
void wrong_detached_and_deleted(void) {
    Job *job = new Job;
    serve(job);
    wake();
    delete job; // expect: double-free
}

static Detached refuse(Job *job, bool busy) {
    co_await Pause{};
    if (busy) co_return;
    delete job;
}
void wrong_argument_forgotten(void) { refuse(new Job, yes); wake(); } // expect: leak

static Detached receive() {
    Job *job = co_await Receive{};
    seen = job->id;
    delete job;
}
void right_awaiter_filled_meanwhile(void) {
    receive();
    *mailbox = new Job;
    wake();
}

static Detached delete_twice() {
    Job *job = new Job;
    delete job;
    co_await Pause{};
    delete job; // expect: double-free
}
void wrong_deleted_twice(void) { delete_twice(); wake(); }

void right_lambda(void) {
    auto run = [](Job *job) -> Detached { co_await Pause{}; delete job; };
    run(new Job);
    wake();
}

// Handles

static Manual idle() { co_await std::suspend_always{}; }
void right_handle(void) {
    Manual task = idle();
    while (!task.handle.done()) task.handle();
    task.handle.destroy();
}
void right_handle_of_no_type(void) {
    std::coroutine_handle<> handle = idle().handle;
    handle.destroy();
}
void wrong_handle_never_destroyed(void) {
    Manual task = idle();
    task.handle.resume();
} // expect: leak
void wrong_handle_destroyed_twice(void) {
    Manual task = idle();
    task.handle.destroy();
    task.handle.destroy(); // expect: double-free
}
void wrong_handle_resumed_late(void) {
    Manual task = idle();
    task.handle.destroy();
    task.handle.resume(); // expect: use-after-free
}

static std::coroutine_handle<> doomed;
struct Cancel : std::suspend_always {
    void await_suspend(std::coroutine_handle<> handle) { doomed = handle; }
};
static Manual wait() { co_await Cancel{}; }
void right_destroyed_by_its_awaiter(void) {
    wait().handle.resume();
    std::exchange(doomed, nullptr).destroy();
}

struct Scheduler {
    struct Turn : std::suspend_always {
        Scheduler &scheduler;
        void await_suspend(std::coroutine_handle<> handle) { scheduler.ready.push_back(handle); }
    };
    void run() {
        while (!ready.empty()) {
            auto handle = ready.front();
            ready.pop_front();
            handle.resume();
            if (handle.done()) handle.destroy();
        }
    }
    std::deque<std::coroutine_handle<>> ready;
};
static Manual take_turns(Scheduler &scheduler) {
    for (int turn = 0; turn < 2; turn++) co_await Scheduler::Turn{{}, scheduler};
}
void right_scheduler(void) {
    Scheduler scheduler;
    scheduler.ready.push_back(take_turns(scheduler).handle);
    scheduler.run();
}

// Promises

struct Boxed {
    struct promise_type {
        Job *result = nullptr;
        explicit promise_type(int) {}
        ~promise_type() { delete result; }
        static void *operator new(size_t size) { return malloc(size); }
        static void operator delete(void *frame) { free(frame); }
        auto get_return_object() { return std::coroutine_handle<promise_type>::from_promise(*this); }
        std::suspend_never initial_suspend() { return {}; }
        std::suspend_always final_suspend() noexcept { return {}; }
        std::suspend_never await_transform(int) { return {}; }
        void return_value(Job *job) { result = job; }
        void unhandled_exception() { throw; }
    };
    Boxed(std::coroutine_handle<promise_type> handle) : handle(handle) {}
    Boxed(const Boxed &) = delete;
    ~Boxed() { handle.destroy(); }
    Job *release() { return std::exchange(handle.promise().result, nullptr); }
    std::coroutine_handle<promise_type> handle;
};
static Boxed boxed(int delay) {
    co_await delay;
    co_return new Job;
}
void right_promise_owns(void) {
    Boxed kept = boxed(1), emptied = boxed(2);
    delete emptied.release();
}
void wrong_taken_from_the_promise(void) { seen = boxed(1).release()->id; } // expect: leak

template <class Final, bool destroys> struct Ending {
    struct promise_type {
        Ending get_return_object() { return Ending(std::coroutine_handle<promise_type>::from_promise(*this)); }
        std::suspend_never initial_suspend() { return {}; }
        Final final_suspend() noexcept { return {}; }
        void return_void() {}
        void unhandled_exception() { std::terminate(); }
    };
    explicit Ending(std::coroutine_handle<promise_type> handle) : handle(handle) {}
    ~Ending() { if constexpr (destroys) handle.destroy(); } // expect: leak // also
    std::coroutine_handle<promise_type> handle;
};
static Ending<std::suspend_always, false> stays() { co_return; }
void wrong_task_that_never_destroys(void) { auto task = stays(); } // also

struct Destroy : std::suspend_always {
    void await_suspend(std::coroutine_handle<> handle) noexcept { handle.destroy(); }
};
static Ending<Destroy, false> tidy() { co_return; }
void right_final_awaiter_destroys(void) { tidy(); }

static Ending<std::suspend_never, true> gone() { co_return; }
void wrong_destroyed_after_its_end(void) { auto task = gone(); } // expect: double-free

static Ending<std::suspend_always, true> fatal() {
    Job *job = new Job;
    if (!yes) throw 1;
    delete job;
    co_return;
}
void right_exception_ends_the_program(void) { fatal(); }
