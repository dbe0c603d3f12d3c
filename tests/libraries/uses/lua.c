// packages: lua5.4
// headers: lua.h lauxlib.h
#include <lauxlib.h>
#include <lua.h>
#include <stdlib.h>

void right_state(void) {
    lua_State *state = luaL_newstate();
    if (state) lua_close(state);
}
void wrong_state(void) {
    lua_State *state = luaL_newstate();
} // expect: leak

static int refuse(lua_State *state) {
    char *text = malloc(8);
    if (!text) luaL_error(state, "out of memory");
    text[0] = 0;
    if (lua_gettop(state) == 0) {
        free(text);
        luaL_argerror(state, 1, "expected a value");
    }
    free(text);
    return 0;
}
void right_error(void) {
    lua_State *state = luaL_newstate();
    if (!state) return;
    lua_pushcfunction(state, refuse);
    lua_pcall(state, 0, 0, 0);
    lua_close(state);
}
