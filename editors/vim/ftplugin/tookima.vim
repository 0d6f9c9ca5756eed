if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal commentstring=//\ %s comments=s1:/*,mb:*,ex:*/,://
setlocal include=^\\s*INCLUDE( keywordprg=tookima\ help
compiler tookima

if has('nvim-0.7') && get(g:, 'tookima_lsp', 1) && executable('tookima')
  lua require('tookima').attach()
endif

let b:undo_ftplugin = 'setlocal omnifunc< commentstring< comments< include< keywordprg< makeprg< errorformat<'
