# tookima lsp, through Neovim's own client and our plugin.
cat >parts.tk <<'SCRIPT'
// Twice as much.
FUNCTION(number twice(number x)) { return 2 * x + größe; }
SCRIPT
cat >main.tk <<'SCRIPT'
INCLUDE("line.tk") INCLUDE("parts.tk")
CONST(größe = 1)
DEF_CHANNEL(A) DEF_CHANNEL(B) DEF_ESM(MILL, station(A, B, work = twice(größe)))
DEF_ESM(LAMP, "off")
BEGIN_ESM(LAMP)
VAR(count = 0)
ACTION(LAMP, "off", AFTER(sqrt(2)), print("é😀", größe), "on")
ACTION(LAMP, "on", AFTER(1), count += 1, "off")
END_ESM
SCRIPT
PATH=$(dirname "$TOOKIMA"):$PATH XDG_STATE_HOME=$XDG_CACHE_HOME XDG_DATA_HOME=$XDG_CACHE_HOME \
    nvim --headless -n -u NONE -i NONE --cmd "set runtimepath^=$ROOT/editors/vim" \
    --cmd 'filetype plugin on' main.tk -c "luafile $ROOT/tests/command/language_server.lua" </dev/null

# Bad messages get an answer or a clear end, and a server that is not shut down says so.
frame() { printf 'Content-Length: %d\r\n\r\n%s' "${#1}" "$1"; }
ends 1 lsp < <(frame '{"id":'; frame '{"id":7,"method":"x"}'; frame '{"id":8,"method":"textDocument/hover"}')
shows '"code":-32700'
shows '{"id":7,"error":{"code":-32601'
shows '{"id":8,"result":null'
ends 0 lsp < <(frame '{"id":1,"method":"shutdown"}'; frame '{"method":"exit"}')
ends 1 lsp < <(printf 'Content-Length: 99999999999\r\n\r\n')
says "at most 64 MB"
