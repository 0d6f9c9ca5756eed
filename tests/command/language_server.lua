-- Neovim turns the server's UTF-16 columns into bytes and back, so these check them too.
local function same(got, want)
  assert(vim.deep_equal(got, want), vim.inspect(got) .. ', want ' .. vim.inspect(want))
end

local function has(list, item)
  assert(vim.tbl_contains(list, item), item .. ' is not in ' .. vim.inspect(list):sub(1, 300))
end

local function line_at(line) return vim.api.nvim_buf_get_lines(0, line - 1, line, true)[1] end

-- Asks at the start of `text`, or at the end of the line.
local function ask(method, line, text)
  local before = line_at(line):sub(1, text and line_at(line):find(text, 1, true) - 1)
  local parameters = {
    textDocument = vim.lsp.util.make_text_document_params(),
    position = { line = line - 1, character = select(2, vim.str_utfindex(before)) },
    context = { includeDeclaration = true },
  }
  return select(2, next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, parameters, 30000))).result
end

local function places(locations)
  local items = vim.tbl_map(function(item)
    return vim.fn.fnamemodify(item.filename, ':t') .. ' ' .. item.text:sub(item.col):match('[%w\128-\255]+')
  end, vim.lsp.util.locations_to_items(locations, 'utf-16'))
  table.sort(items)
  return items
end

local function type_line(line, text) vim.api.nvim_buf_set_lines(0, line - 1, line, false, { text }) end

local function completions(line, text)
  type_line(line, text)
  return vim.tbl_map(function(item) return item.label end, ask('completion', line))
end

local function await_errors(want)
  local got
  vim.wait(30000, function()
    got = vim.tbl_map(function(fault)
      return fault.lnum + 1 .. ' ' .. line_at(fault.lnum + 1):sub(fault.col + 1, fault.end_col)
    end, vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }))
    return vim.deep_equal(got, want)
  end)
  same(got, want)
end

local function test()
  assert(vim.wait(30000, function() return next(vim.lsp.buf_get_clients(0)) end), 'no server')
  assert(ask('hover', 7, 'sqrt').contents.value:find('number sqrt(number', 1, true))
  assert(ask('hover', 3, 'twice').contents.value:find('Twice as much.', 1, true))
  same(places({ ask('definition', 3, 'twice') }), { 'parts.tk twice' })
  same(places({ ask('definition', 3, 'station') }), { 'line_work.tk station' })
  same(places({ ask('definition', 3, 'work') }), { 'line_work.tk work' })
  same(places(ask('references', 7, 'größe')),
    { 'main.tk größe', 'main.tk größe', 'main.tk größe', 'parts.tk größe' })
  local function names(symbols) return vim.tbl_map(function(symbol) return symbol.name end, symbols) end
  local outline = ask('documentSymbol', 1)
  same(names(outline), { 'größe', 'A', 'B', 'MILL', 'LAMP' })
  same(names(outline[5].children), { 'count', 'off', 'on' })

  has(completions(10, 'AT_END { print(LAMP.'), 'count')
  has(completions(10, 'AT_END { var total = 1; print(total); }'), 'twice')
  local states = completions(10, 'INVARIANT(LAMP == "')
  table.sort(states)
  same(states, { 'off', 'on' })
  has(completions(10, 'DEF_ESM(SAW, station(A, B, '), 'repairers')
  type_line(10, 'DEF_ESM(SAW, station(A, B, scrap = ')
  local help = ask('signatureHelp', 10)
  same(help.signatures[1].parameters[help.activeParameter + 1].label, 'number scrap(actor part) = 0')

  -- A name is still checked after a syntax error, and that of the broken line is not missed.
  type_line(10, 'AT_END { print("é😀", oops, count_of); }')
  type_line(11, 'CONST(count_of = 1 +)')
  await_errors({ '11 )', '10 oops' })
  type_line(11, '')
  type_line(10, '')
  await_errors({})

  -- An included file knows the names of the open script that includes it.
  vim.cmd('hide edit parts.tk')
  type_line(3, 'CONST(more = größe + nothing)')
  await_errors({ '3 nothing' })
end

local passed, why = xpcall(test, debug.traceback)
io.stderr:write(passed and '' or why .. '\n')
vim.cmd(passed and 'qall!' or 'cquit')
