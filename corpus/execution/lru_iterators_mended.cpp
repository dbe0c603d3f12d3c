#include <cstdio>
#include <list>
#include <unordered_map>
#include <utility>

struct Blob { int size; };

class Lru {
public:
    ~Lru() { for (auto &entry : order) delete entry.second; }
    void put(int key, Blob *blob)
    {
        if (order.size() == 2) {
            delete order.back().second;
            where.erase(order.back().first);
            order.pop_back();
        }
        order.emplace_front(key, blob);
        where[key] = order.begin();
    }
    Blob *get(int key)
    {
        auto it = where.find(key);
        if (it == where.end())
            return nullptr;
        return it->second->second;
    }
private:
    std::list<std::pair<int, Blob *>> order;
    std::unordered_map<int, std::list<std::pair<int, Blob *>>::iterator> where;
};

int main()
{
    Lru cache;
    for (int key = 1; key <= 3; key++)
        cache.put(key, new Blob{key * 10});
    if (Blob *blob = cache.get(1))
        std::printf("%d\n", blob->size);
    return 0;
}
