"""Times the language server from a change to a 1,000-line script until its messages come."""
import json
import statistics
import subprocess
import sys
import time


def script(edit):
    lines = ['INCLUDE("line.tk") DEF_CHANNEL(C[51])']
    for k in range(50):
        lines += [f"DEF_ESM(MILL{k}, station(C[{k}], C[{k + 1}], work = exponential(1)))",
                  f"ACTOR(lamp{k}, SPHERE(), position = ({k}, sin(time), 0))",
                  f"FUNCTION(number f{k}(number x)) {{", "    var sum = 0;",
                  "    for (i in 0..x) { sum += sqrt(i); }", "    return sum;", "}",
                  f'DEF_ESM(M{k}, "s0") BEGIN_ESM(M{k})', "VAR(n = 0)"]
        lines += [f'ACTION(M{k}, "s{s}", AFTER(f{k}(n)), n += 1, "s{(s + 1) % 10}")'
                  for s in range(10)]
        lines.append("END_ESM")
    return "\n".join(lines + [f"AT_END {{ print(oops{edit}); }}"])


def main():
    server = subprocess.Popen([sys.argv[1], "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    seconds = []
    for edit in range(21):
        body = json.dumps({"method": "textDocument/didChange", "params": {
            "textDocument": {"uri": "untitled:a"}, "contentChanges": [{"text": script(edit)}]}})
        began = time.perf_counter()
        server.stdin.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode())
        server.stdin.flush()
        size = int(server.stdout.readline().split()[1])
        reply = server.stdout.read(size + 2).decode()
        seconds.append(time.perf_counter() - began)
        assert f"oops{edit}" in reply, "the fault was not reported"
    server.stdin.close()
    server.wait()
    print(statistics.median(seconds), max(seconds))


main()
