" Vim takes .tk for Tcl, so this overrides it.
autocmd BufNewFile,BufRead *.tk set filetype=tookima
