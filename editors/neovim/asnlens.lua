-- asnlens for Neovim 0.7 and later. Copy to ~/.config/nvim/lua/ and call
-- require("asnlens").setup(), with { cmd = "/path/to/asnlens" } if it is not on PATH.
local M = {}

local client_id

local function client(cmd)
  local running = client_id and vim.lsp.get_client_by_id(client_id)
  if not running then
    local config = { name = "asnlens", cmd = { cmd, "lsp", "--stdio" }, root_dir = vim.fn.getcwd() }
    -- Before 0.11, `vim.lsp.start` attaches the current buffer, which may be a log and no schema.
    if vim.fn.has("nvim-0.11") == 1 then
      client_id = vim.lsp.start(config, { attach = false })
    else
      client_id = vim.lsp.start_client(config)
    end
    running = assert(client_id and vim.lsp.get_client_by_id(client_id), "cannot start " .. cmd)
  end
  return running
end

local function show(err, text)
  if err then
    return vim.notify(err.message, vim.log.levels.ERROR)
  end
  vim.cmd("new")
  vim.bo.buftype, vim.bo.bufhidden = "nofile", "wipe"
  vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(text, "\n"))
end

function M.setup(options)
  local cmd = options and options.cmd or "asnlens"

  local function run(command, argument)
    local server = client(cmd)
    vim.wait(10000, function()
      return server.initialized
    end)
    local params = { command = "asnlens.text." .. command, arguments = { argument } }
    if vim.fn.has("nvim-0.11") == 1 then
      server:request("workspace/executeCommand", params, show)
    else
      server.request("workspace/executeCommand", params, show)
    end
  end

  vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
    group = vim.api.nvim_create_augroup("asnlens", {}),
    pattern = { "*.asn", "*.asn1", "*.acn" },
    callback = function(event)
      vim.bo[event.buf].filetype = event.file:match("%.acn$") and "acn" or "asn"
      vim.bo[event.buf].commentstring = "-- %s"
      vim.lsp.buf_attach_client(event.buf, client(cmd).id)
    end,
  })

  vim.api.nvim_create_user_command("AsnDecode", function(call)
    run("decode", {
      text = table.concat(vim.api.nvim_buf_get_lines(0, call.line1 - 1, call.line2, true), "\n"),
      type = call.fargs[1] ~= "" and call.fargs[1] or nil,
      uri = vim.uri_from_bufnr(0),
    })
  end, { range = true, nargs = "?" })

  vim.api.nvim_create_user_command("AsnEncode", function(call)
    local name, value = call.args:match("^(%S+)%s*(.*)$")
    run("encode", value == "" and { type = name, sample = "typical" } or { type = name, value = value })
  end, { nargs = 1 })

  vim.api.nvim_create_user_command("AsnLayout", function(call)
    run("layout", { type = call.args })
  end, { nargs = 1 })
end

return M
