" Highlighting for tookima's .tk scripts.
if exists('b:current_syntax')
  finish
endif

syntax keyword tookimaDeclaration TIME_INTERVAL SAMPLES FPS RESOLUTION BACKGROUND PARAM CONST VAR
syntax keyword tookimaDeclaration FIELD DEF_ESM DEF_EVENT DEF_CHANNEL BEGIN_ESM END_ESM CHANNEL
syntax keyword tookimaDeclaration EVENT ACTION START_SIMULATION END_SIMULATION FUNCTION ACTOR
syntax keyword tookimaDeclaration PROTOTYPE INVARIANT LEADS_TO REST CLOSED BUSY STATE ON_ENTRY ON_EXIT AT_START AT_END INCLUDE
syntax keyword tookimaDeclaration LIBRARY TRUSTED ORDERED FILM_ONLY
syntax keyword tookimaTrigger MATCH RECEIVE AFTER AT DONE HIT NO_TASK
syntax keyword tookimaStatement var if else while for in break continue return together start
syntax keyword tookimaConstant TRUE FALSE NONE FILMING time index

" Built-ins are told by their form, so no list of them can go stale.
syntax match tookimaCall /\<\K\k*\ze\s*(/
syntax match tookimaConstructor /\<\u[A-Z0-9_]*\ze\s*(/
" Several types are attributes too: they are types only before a name.
syntax match tookimaType /\<\%(number\|bool\|text\|vec\|actor\|event\|channel\|color\|size\|point\|path\)\ze\%(\[\]\)*\s\+\%(in\>\)\@!\K/
syntax match tookimaNumber /\%(\<\d\+\%(\.\.\@!\d*\)\=\|\%(\k\|\.\)\@<!\.\d\+\)\%([eE][-+]\=\d\+\)\=/
syntax match tookimaEscape /\\./ contained
syntax region tookimaText start=/"/ end=/"\|$/ contains=tookimaEscape
syntax region tookimaComment start=+//+ end=/$/ contains=@Spell
syntax region tookimaComment start=+/\*+ end=+\*/+ contains=@Spell
syntax sync ccomment tookimaComment

highlight default link tookimaDeclaration PreProc
highlight default link tookimaTrigger Conditional
highlight default link tookimaStatement Statement
highlight default link tookimaConstant Constant
highlight default link tookimaCall Function
highlight default link tookimaConstructor Structure
highlight default link tookimaType Type
highlight default link tookimaNumber Number
highlight default link tookimaEscape SpecialChar
highlight default link tookimaText String
highlight default link tookimaComment Comment

let b:current_syntax = 'tookima'
