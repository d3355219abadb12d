-- Drives the server through asnlens.lua on the spacecraft example. Run it with test.sh.

local function await(what, condition)
  assert(vim.wait(60000, condition, 10), "never got " .. what)
end

local function expect(text, pattern)
  assert(text:find(pattern), ("expected %s in:\n%s"):format(pattern, text))
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

--- Runs a command, and returns the text of the window that it opens.
local function output(command)
  local before = vim.api.nvim_get_current_buf()
  vim.cmd(command)
  await("the output of " .. command, function()
    return vim.api.nvim_get_current_buf() ~= before
  end)
  local text = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
  vim.cmd("close")
  return text
end

local function main()
  dofile("../../editors/neovim/asnlens.lua").setup({ cmd = vim.env.ASNLENS })
  vim.cmd("edit telemetry.asn")

  local line = vim.fn.search("battery *Percent")
  local good = vim.fn.getline(line)
  vim.fn.setline(line, (good:gsub("Percent", "Perxcent")))
  await("a diagnostic", function()
    return #errors() == 1
  end)
  assert(errors()[1].lnum == line - 1, "the diagnostic is on another line")
  expect(errors()[1].message, "Perxcent")
  vim.fn.setline(line, good)
  await("a clean file", function()
    return #errors() == 0
  end)

  local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/hover", {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = vim.fn.search("^HousekeepingReport") - 1, character = 3 },
  }, 60000))
  expect(reply.result.contents.value, "36.*164")

  expect(output("AsnLayout HousekeepingReport"), "wheelSpeed")
  expect(output("AsnEncode Ccsds.ApplicationId 291"), "^24 60")

  vim.cmd("edit! samples/ground-station.log")
  local decoded = output("3,4AsnDecode TelemetryPacket")
  expect(decoded, "apid[^\n]*291")
  expect(decoded, "wheelSpeed[^\n]*%-1200")
end

local ok, failure = xpcall(main, debug.traceback)
io.stderr:write(ok and "\nNeovim: ok\n" or "\n" .. failure .. "\n")
vim.cmd(ok and "qall!" or "cquit")
