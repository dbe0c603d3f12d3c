// A reference parameter is the caller's object, so to return it is no escape from the stack.
template <typename T> const T &least(const T &a, const T &b) { return a < b ? a : b; }

unsigned clamp(unsigned size) { return least(size, 64u); }

const int &wrong_by_value(int number) { return number; } // expect: stack-escape
