if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal commentstring=//\ %s comments=s1:/*,mb:*,ex:*/,://
setlocal include=^\\s*INCLUDE( keywordprg=tookima\ help
compiler tookima

let b:undo_ftplugin = 'setlocal commentstring< comments< include< keywordprg< makeprg< errorformat<'
