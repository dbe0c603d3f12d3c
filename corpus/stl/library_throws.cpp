// The library's functions throw on misuse. That counts in full where the program plans for it.
// flags: -std=c++17
#include <any>
#include <bitset>
#include <optional>
#include <string>
#include <variant>
#include <vector>

struct Base { virtual ~Base() {} };
struct Derived : Base {};

#define ACROSS(call) int *p = new int; try { call; delete p; } catch (std::exception &) {}
void cut(std::string s) { ACROSS(s.substr(5)) } // expect: leak
void indexed(std::string s) { ACROSS(s.at(5)) } // expect: leak
void valued(std::optional<int> o) { ACROSS(o.value()) } // expect: leak
void chosen(std::variant<int, char> v) { ACROSS(std::get<char>(v)) } // expect: leak
void opened(std::any &a) { ACROSS(std::any_cast<int>(a)) } // expect: leak
void cast(Base &b) { ACROSS((void)dynamic_cast<Derived &>(b)) } // expect: leak
void no_model(std::bitset<8> &bits, int n) { ACROSS(bits.test(n)) } // expect: leak escape

void from_the_start(std::string s) { ACROSS(s.substr(0, 5)) }
void engaged(std::optional<int> o) { ACROSS(if (o) o.value()) }
void upwards(Derived &d) { ACROSS((void)dynamic_cast<Base &>(d)) }
void within(std::vector<int *> &v, size_t i) { ACROSS(if (i < v.size()) v.at(i)) }
void measured(std::string s) { ACROSS(if (s.size() > 5) s.substr(5)) } // expect: leak escape
void asked(std::variant<int, char> v) { ACROSS(if (std::holds_alternative<char>(v)) std::get<char>(v)) }
void handled(std::string s) { int *p = new int; try { s.substr(5); } catch (std::exception &) {} delete p; }

static void near(std::string &s) { int *p = new int; s.substr(5); delete p; } // expect: leak
static void far(std::string &s) { int *p = new int; s.substr(5); delete p; } // expect: leak escape
static void between(std::string &s) { far(s); }
void top(std::string s) { try { near(s); between(s); } catch (std::exception &) {} }
