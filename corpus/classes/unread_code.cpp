// Code with no body is given an object, but cannot reach all its members.
#include <vector>

void call_later(void (*callback)(void *), void *data);

struct Window {
    Window(int width);
    virtual ~Window();
    void show();
    Window *parent;
};

struct Lock {
    Lock();
    ~Lock();
    void enter();
    int depth;
};

struct Style {
    int colour = 0;
};

// Neither the base class nor the timer can name `style`.
class Terminal : public Window {
    Style *style;
    static void redraw(void *self) { static_cast<Terminal *>(self)->style->colour++; }
    void init() {
        style = new Style;
        call_later(redraw, this);
        show();
    }

public:
    Terminal() : Window(80) { init(); }
    ~Terminal() {} // expect: leak
};

// A method in another file may release the member.
class Split {
    Style *style;
    void finish();

public:
    Split() {
        style = new Style;
        finish(); // expect: leak escape
    }
    ~Split() {}
};

// Anyone may release a public member.
struct Message {
    Style *payload;
    Message() {
        payload = new Style;
        call_later(nullptr, this); // expect: leak escape
    }
    ~Message() {}
};

// A method of a member gets nothing of the member's holder.
struct Account {
    Lock lock;
    int balance = 0;
};

Account *open_account(int deposit) {
    Account *account = new Account;
    account->lock.enter();
    if (deposit < 0)
        return nullptr; // expect: leak
    return account;
}

// A class that allocates its elements is no mere view of them, however often it is dropped.
class Builder { // expect: leak
    std::vector<Style *> styles;

public:
    Builder() {}
    void add() { styles.push_back(new Style); }
};

void build_one() {
    Builder builder;
    builder.add();
} // also

// A constructor with no body can give its object away only if that has, or is given, a way to an owner.
struct Line {
    Line(int length);
    int length;
};

Line *line_if_short(int length) {
    Line *line = new Line(length);
    if (line->length > 80)
        return nullptr; // expect: leak
    return line;
}

Window *window_if_wide(int width) {
    Window *window = new Window(width); // expect: leak escape
    if (width < 80)
        return nullptr;
    return window;
}

struct Lines {
    Line **items;
};

struct Label {
    Label(Lines *owner);
};

Label *label_if(Lines *owner, bool is_wanted) {
    Label *label = new Label(owner); // expect: leak escape
    return is_wanted ? label : nullptr;
}

// No path keeps this one, so it may well register itself.
void install() {
    new Line(0); // expect: leak escape
}

// A result that is a reference, or points to a constant, is only lent.
struct Table {
    Line &at(int row);
    const Line *find(int length);
};

int first_length(Table &table) { return table.at(0).length + table.find(1)->length; }
