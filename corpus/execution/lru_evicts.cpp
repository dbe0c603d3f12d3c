#include <cstdio>
#include <list>
#include <unordered_map>

struct Page { int number; char bytes[64]; };

class Cache {
public:
    explicit Cache(size_t limit) : limit(limit) {}
    ~Cache() { for (Page *page : order) delete page; }
    Page *fetch(int number)
    {
        auto found = index.find(number);
        if (found != index.end())
            return found->second;
        if (order.size() >= limit) {
            Page *oldest = order.front();
            order.pop_front();
            index.erase(oldest->number);
            delete oldest;
        }
        Page *page = new Page();
        page->number = number;
        order.push_back(page);
        index[number] = page;
        return page;
    }
private:
    size_t limit;
    std::list<Page *> order;
    std::unordered_map<int, Page *> index;
};

int main()
{
    Cache cache(2);
    Page *root = cache.fetch(0);
    for (int i = 1; i < 4; i++)
        cache.fetch(i)->bytes[0] = 1;
    std::printf("%d\n", root->number); // expect: use-after-free
    return 0;
}
