// Reference counts in a `std::atomic`, changed by its methods, its operators and the functions that mirror C's.
#include <atomic>

struct ByMethods {
    std::atomic<int> refs{1};
    void retain() { refs.fetch_add(1, std::memory_order_relaxed); }
    void release()
    {
        if (refs.fetch_sub(1, std::memory_order_acq_rel) == 1)
            delete this;
    }
};

struct ByPrefix {
    std::atomic<int> refs{1};
    void retain() { ++refs; }
    void release()
    {
        if (--refs == 0)
            delete this;
    }
};

struct ByPostfix {
    std::atomic<int> refs{1};
    void retain() { refs++; }
    void release()
    {
        if (refs-- == 1)
            delete this;
    }
};

struct ByFunctions {
    std::atomic<unsigned> users{1};
    void retain() { std::atomic_fetch_add_explicit(&users, 1u, std::memory_order_relaxed); }
    void release()
    {
        bool last = std::atomic_fetch_sub_explicit(&users, 1u, std::memory_order_release) == 1;
        if (last)
            std::atomic_thread_fence(std::memory_order_acquire);
        if (last)
            delete this;
    }
};

void shares_by_methods()
{
    auto *object = new ByMethods;
    object->retain();
    object->release();
    object->release();
}

void keeps_one_by_methods()
{
    auto *object = new ByMethods;
    object->retain();
    object->release();
} // expect: leak

void shares_by_prefix()
{
    auto *object = new ByPrefix;
    object->retain();
    object->release();
    object->release();
}

void keeps_one_by_prefix()
{
    auto *object = new ByPrefix;
    object->retain();
    object->release();
} // expect: leak

void shares_by_postfix()
{
    auto *object = new ByPostfix;
    object->retain();
    object->release();
    object->release();
}

void keeps_one_by_postfix()
{
    auto *object = new ByPostfix;
    object->retain();
    object->release();
} // expect: leak

void shares_by_functions()
{
    auto *object = new ByFunctions;
    object->retain();
    object->release();
    object->release();
}

void keeps_one_by_functions()
{
    auto *object = new ByFunctions;
    object->retain();
    object->release();
} // expect: leak

void releases_too_often()
{
    auto *object = new ByFunctions;
    object->release();
    object->release(); // expect: double-free
}
