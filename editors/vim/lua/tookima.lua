-- Joins a buffer to `tookima lsp`. One server serves all buffers, so it knows who includes whom.
local tookima = {}
local client = nil

function tookima.attach()
  client = client or vim.lsp.start_client({
    name = 'tookima',
    cmd = { 'tookima', 'lsp' },
    on_exit = function() client = nil end,
  })
  if not client then
    return
  end
  vim.lsp.buf_attach_client(0, client)
  vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'
  local keys = { K = 'hover', gd = 'definition', gr = 'references', gO = 'document_symbol' }
  for key, action in pairs(keys) do
    vim.keymap.set('n', key, vim.lsp.buf[action], { buffer = true })
  end
end

return tookima
