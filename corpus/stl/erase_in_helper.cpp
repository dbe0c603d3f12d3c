// A helper erases the element that its caller chose, so the caller must have deleted it.
#include <vector>

struct Part {
    int tag;
};

class Assembly {
public:
    using Place = std::vector<Part *>::iterator;
    ~Assembly()
    {
        for (Part *part : parts_)
            delete part;
    }
    void add(int tag) { parts_.push_back(new Part{tag}); }
    void unlist(Place &place) { parts_.erase(place); }

    void scrap_first()
    {
        Place place = parts_.begin();
        if (place == parts_.end())
            return;
        delete *place;
        unlist(place);
    }

    void forget_first()
    {
        Place place = parts_.begin();
        if (place != parts_.end())
            unlist(place); // expect: leak
    }

private:
    std::vector<Part *> parts_;
};
