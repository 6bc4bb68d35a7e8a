-- Uses each part of the language and of its library, on data whose size the seed chooses.
local seed, source <const> = ...
math.randomseed(seed)
local random = math.random
local size = random(1 << random(2, 10))
collectgarbage(seed % 2 == 0 and "incremental" or "generational")

local function word()
  local letters = {}
  for i = 1, random(random(60)) do letters[i] = string.char(random(97, 102)) end
  return table.concat(letters)
end

local words = {}
for i = 1, size do words[i] = word() end
local text = table.concat(words, " ")

local parts = {}

function parts.tables()
  local counts, numbers = {}, {}
  for i, w in ipairs(words) do
    counts[w] = (counts[w] or 0) + 1
    counts[i * 0.5], counts[-i], counts[{}] = i, true, w
    table.insert(numbers, random(#numbers + 1), random(1000))
  end
  for key in pairs(counts) do if random(2) == 1 then counts[key] = nil end end
  table.sort(numbers)
  table.sort(words, function(a, b) return a > b end)
  table.move(numbers, 1, #numbers, 3)
  assert(select("#", table.unpack(table.pack(table.unpack(words)))) == size)
  while #numbers > 0 do table.remove(numbers, random(#numbers)) end
end

function parts.strings()
  assert(#text:upper():lower():reverse():rep(3, ",") == 3 * #text + 2)
  for first, rest in text:gmatch("(%a)([a-f]*)") do assert(text:find(first .. rest, 1, true)) end
  text:gsub("%f[%w]%w+", string.len):gsub("(%d)(%d-)%s", "%2%1"):gsub(".", { ["1"] = "one" })
  source:gsub("%b()", "%0"):match("^(.-)(a+)%2()[^%s]?$")
  local line = ("%5d %-20s %q %x %.3f %g %a %c"):format(size, word(), text .. "\0\n", size, 1 / size, 1e30, 0.5, 65)
  assert(line:byte(1, 100) and tonumber(" 0x1p4 ") + tonumber("zz", 36) + ("10" + 1) > 0)
  local layout = "<i3 >I16 !4 z s2 d c70"
  assert(layout:unpack(layout:pack(-size, size, word(), word(), 0.25, word())) == -size)
  local wide = utf8.char(random(0x7f), random(0x800, 0xd000), 0x10ffff):rep(size)
  for _, code in utf8.codes(wide) do assert(code > 0) end
  assert(utf8.len(wide) == 3 * size and utf8.offset(wide, -size) and utf8.codepoint(wide, 1, 4))
end

function parts.objects()
  local class = { __close = function() end, __gc = function() end, __len = function() return 1 end }
  for _, event in ipairs { "add", "concat", "lt", "le", "eq", "call", "unm", "shl" } do
    class["__" .. event] = function(a) return a end
  end
  local object = { root = true }
  for _ = 1, math.min(size, 50) do object = setmetatable({}, { __index = object, __newindex = object }) end
  object.leaf = object.root
  local weak = { setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "v" }), setmetatable({}, { __mode = "kv" }) }
  for i = 1, size do
    local a <close>, b = setmetatable({}, class), setmetatable({}, class)
    weak[i % 3 + 1][a] = { a + b, a .. "x", a < b, a <= b, a == b, a(), -a, a << 1, #a, tostring(b) }
    if i % 100 == 0 then collectgarbage("step") end
  end
  collectgarbage()
end

function parts.errors()
  local function dive(depth, ...)
    local kept = depth
    if depth == 0 then return words.missing.member end
    return 1 + dive(depth - 1, function() return kept end, ...)
  end
  assert(not xpcall(dive, debug.traceback, math.min(size, 100)))
  for _, failing in ipairs { error, string.rep, setmetatable, function() return 1 // 0 end, function() return {} < 1 end } do
    assert(not pcall(failing, {}))
  end
end

function parts.coroutines()
  local produce = coroutine.wrap(function()
    for i = 1, size do pcall(function() coroutine.yield(i, words[i]) error("again") end) end
  end)
  for i = 1, size do assert(produce() == i) end
  local thread = coroutine.create(function(...)
    local _ <close> = setmetatable({}, { __close = function() end })
    coroutine.yield(...)
  end)
  assert(coroutine.resume(thread, table.unpack(words)) and debug.traceback(thread) and coroutine.close(thread))
end

function parts.compiler()
  local chunk = assert(load(source))
  assert(load(string.dump(chunk, seed % 3 == 0)))
  -- Damaged sources end in syntax errors, which leave the parser by longjmp.
  for _ = 1, 5 do
    local cut = random(#source)
    load(source:sub(1, cut) .. source:sub(cut + random(20)))
  end
  local lines = { "local x, t = 0x10, { [[long\n]], '\\u{20ac}\\65\\x41\\z  ' } --[==[ note ]==]" }
  for i = 1, size do
    lines[i + 1] = ("do if x > %d.5 and t or not x then goto l%d end x = x ~ %d ::l%d:: end"):format(i, i, i * 999, i)
  end
  assert(load(table.concat(lines, "\n") .. " repeat x = x // 2 until x < 1 return x"))()
end

function parts.debugging()
  local events = 0
  debug.sethook(function() events = events + debug.getinfo(2, "nSlfLutr").currentline end, "crl", 7)
  for _ = 1, 5 do word() end
  debug.sethook()
  assert(debug.getlocal(1, 1) == "events" and debug.getupvalue(word, 1) and not pcall(require, "no.such.module"))
end

function parts.files()
  local file <close> = io.tmpfile()
  file:write(size, " 0x1f 1e3\n", text, "\n", source):seek("set")
  assert(file:read("n", "n", "n", "L", 1) == size)
  for _ in file:lines() do if random(50) == 1 then file:read("a") end end
  assert(os.date("!%Y-%m-%d %H", os.time { year = 2000, month = 1, day = size }))
  assert(math.max(size, 2.5, math.floor(math.log(size, 2)), math.fmod(size, 7)) >= size)
end

for _, name in ipairs { "tables", "strings", "objects", "errors", "coroutines", "compiler", "debugging", "files" } do
  parts[name]()
end
