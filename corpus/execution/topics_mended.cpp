#include <algorithm>
#include <cstdio>
#include <map>
#include <string>
#include <vector>
struct Reader { int seen = 0; };
class Broker {
public:
    void join(const std::string &topic, Reader *reader) { topics[topic].push_back(reader); }
    void leave(Reader *reader)
    {
        for (auto &entry : topics) {
            auto &readers = entry.second;
            auto it = std::find(readers.begin(), readers.end(), reader);
            if (it != readers.end()) {
                readers.erase(it);
            }
        }
    }
    void publish() { for (auto &entry : topics) for (Reader *reader : entry.second) reader->seen++; }
private:
    std::map<std::string, std::vector<Reader *>> topics;
};
int main()
{
    Broker broker;
    Reader stays, *goes = new Reader;
    broker.join("news", &stays);
    broker.join("news", goes);
    broker.join("sport", goes);
    broker.leave(goes);
    delete goes;
    broker.publish();
    std::printf("%d\n", stays.seen);
    return 0;
}
