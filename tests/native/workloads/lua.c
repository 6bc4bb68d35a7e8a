#include <stdio.h>
#include <stdlib.h>

#include "lauxlib.h"
#include "lualib.h"

static const char script[] = {
#embed "script.lua"
};

void workload(int seed) {
  lua_State *state = luaL_newstate();
  luaL_openlibs(state);
  int status = luaL_loadbuffer(state, script, sizeof script, "=script");
  if (status == LUA_OK) {
    lua_pushinteger(state, seed);
    lua_pushlstring(state, script, sizeof script);
    status = lua_pcall(state, 2, 0, 0);
  }
  if (status != LUA_OK) {
    fprintf(stderr, "%s\n", lua_tostring(state, -1));
    abort();
  }
  lua_close(state);
}
