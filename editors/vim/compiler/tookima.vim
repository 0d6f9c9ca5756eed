" :make checks the script, and fills the quickfix list.
if exists('current_compiler')
  finish
endif
let current_compiler = 'tookima'

CompilerSet makeprg=tookima\ check\ %:S
CompilerSet errorformat=%f:%l:%c:\ %trror:\ %m,%f:%l:%c:\ %tarning:\ %m,%f:%l:%c:\ %tote:\ %m,tookima:\ %trror:\ %m,%-G%.%#
