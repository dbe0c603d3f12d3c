// Library objects that are constructed, destroyed or overwritten by hand.
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <string>
#include <vector>

using std::string;
struct Holder { std::vector<int> v; };

void wiped() { Holder h; h.v.resize(100); memset((void *)&h, 0, sizeof h); } // expect: leak escape
void placed() { void *m = malloc(sizeof(string)); if (!m) return; new (m) string(100, 'a'); free(m); } // expect: leak
void in_a_buffer() { alignas(8) char buffer[64]; new (buffer) std::vector<int>(9); } // expect: leak
void twice() { string s(100, 'a'); s.~basic_string(); } // expect: double-free

void unplaced() { void *m = malloc(sizeof(string)); if (!m) return; auto *s = new (m) string(100, 'a'); s->append("b"); s->~string(); free(m); }
void by_destroy_at() { alignas(8) char buffer[64]; auto *s = new (buffer) string(100, 'a'); std::destroy_at(s); }
void renewed() { string s(100, 'a'); s.~basic_string(); new (&s) string(100, 'b'); }

static string *make() { void *m = malloc(sizeof(string)); if (!m) abort(); return new (m) string(100, 'a'); }
void elsewhere() { string *s = make(); s->~string(); free(s); } // expect: leak escape
