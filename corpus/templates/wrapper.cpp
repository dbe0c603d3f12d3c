// A list that wraps a standard one, shares it until it is written, and may delete its elements.
#include <algorithm>
#include <list>

template <class T> class List {
    struct Shared {
        int users;
        bool autoDelete;
        std::list<T> list;
        Shared() : users(1), autoDelete(false) {}
        explicit Shared(const std::list<T> &other) : users(1), autoDelete(false), list(other) {}
        ~Shared() { clear(); }
        void clear() {
            if (autoDelete)
                for (typename std::list<T>::iterator at = list.begin(); at != list.end(); ++at) delete *at;
            list.clear();
        }
    } *d;

    void detach() {
        if (d->users > 1) { d->users--; d = new Shared(d->list); }
    }

public:
    typedef typename std::list<T>::iterator Iterator;
    List() : d(new Shared) {}
    List(const List &other) : d(other.d) { d->users++; }
    ~List() { if (--d->users == 0) delete d; }
    void setAutoDelete(bool on) { d->autoDelete = on; }
    List &append(const T &item) { detach(); d->list.push_back(item); return *this; }
    Iterator begin() { detach(); return d->list.begin(); }
    Iterator end() { detach(); return d->list.end(); }
    Iterator erase(Iterator at) { return d->list.erase(at); }
    Iterator find(const T &item) { detach(); return std::find(d->list.begin(), d->list.end(), item); }
    void clear() { detach(); d->clear(); }
    bool isEmpty() const { return d->list.empty(); }
};

struct Frame { int id; };

struct Tag {
    List<Frame *> frames, visible;
    Tag() { frames.setAutoDelete(true); }
    void add() { Frame *frame = new Frame; frames.append(frame); visible.append(frame); }
    void remove(Frame *frame, bool destroy) {
        List<Frame *>::Iterator at = frames.find(frame);
        if (at != frames.end()) frames.erase(at);
        at = visible.find(frame);
        if (at != visible.end()) visible.erase(at);
        if (destroy) delete frame;
    }
    void removeVisible() {
        List<Frame *> copy = visible;
        for (List<Frame *>::Iterator at = copy.begin(); at != copy.end(); ++at) remove(*at, true);
    }
    void reset() { visible.clear(); frames.clear(); }
};

void good_tag() { Tag tag; tag.add(); tag.removeVisible(); tag.reset(); }

void good_by_hand() {
    List<Frame *> frames;
    frames.append(new Frame);
    for (List<Frame *>::Iterator at = frames.begin(); at != frames.end(); ++at) delete *at;
}

void bad_erased() {
    List<Frame *> frames;
    frames.setAutoDelete(true);
    frames.append(new Frame);
    frames.erase(frames.begin()); // expect: leak
}

void bad_kept() {
    List<Frame *> frames;
    frames.append(new Frame);
} // expect: leak
