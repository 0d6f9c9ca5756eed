# ffmpeg can end with status 0 after a full disk has cut its file. No such film replaces an earlier.
ball_script >ball.tk
runs ball.tk -o frames
mkdir bin
cat >bin/ffmpeg <<SH
#!/bin/bash
"$(command -v ffmpeg)" "\$@" || exit
file=\${*: -1}
if [[ \$file = file:* ]]; then
    truncate -s "\$SIZE" "\${file#file:}"
    echo "\${WORDS:-}" >&2
fi
SH
chmod +x bin/ffmpeg
PATH=$PWD/bin:$PATH

for film in a.mp4 a.webm a.gif a.html; do
    echo earlier >$film
    for size in -1 /4096; do
        SIZE=$size ends 1 ball.tk -o $film
        says "cut short"
    done
    same "$(cat $film)" earlier
done
SIZE=-200 ends 1 merge frames -o a.webm
says "cut short"
SIZE=+0 WORDS="Error closing file: No space left on device" ends 1 merge frames -o a.webm
says "No space left"
same "$(cat a.webm)" earlier
no_parts

SIZE=+0 WORDS="libfoo.so: no version information available" runs merge frames -o a.webm
[ "$(wc -c <a.webm)" -gt 500 ]
