# Sound and subtitles, read back with ffmpeg.
ffmpeg -v error -f lavfi -i sine=frequency=880:duration=0.1 beep.wav
cat >a.tk <<'SCRIPT'
TIME_INTERVAL(0, 10) FPS(4) RESOLUTION(64, 36) BOX()
ACTOR(beep, SOUND("beep.wav"))
SOUND("beep.wav", at = 0.25)
AT_START { wait(4); play_sound(beep); }
SHOT(0, 8, speed = 4) SHOT(3.75, 4.25, speed = 0.5)
CAPTION(film_time < 0.5 ? "" : film_time < 2 ? "Fast" : "Again,\nslowly")
CAPTION("A title", "top")
SCRIPT
# The times at which a silence ends, to a twentieth of a second.
onsets() {
    ffmpeg -v error -i "$1" -ac 1 -ar 8000 -f s16le - | od -An -v -td2 -w2 |
        awk '$1 > 1000 { if (NR > last + 1000) printf "%.2f ", int(NR / 400 + 0.5) / 20; last = NR }'
}
for film in a.mp4 a.webm; do
    runs a.tk -o $film --subtitles --srt a.srt
    same "$(onsets $film)" "0.25 1.00 2.50 "
    same "$(ffmpeg -v error -i $film -f srt - | grep -c -e '^Fast' -e '^slowly')" 2
done
printf '1\n00:00:00,500 --> 00:00:02,000\nFast\n\n2\n00:00:02,000 --> 00:00:03,000\nAgain,\nslowly\n\n' | cmp - a.srt
runs a.tk -o part.mp4 --frames 8:11
same "$(onsets part.mp4)" "0.50 "

# The subtitles leave the picture, and other captions stay.
runs a.tk -o - --srt a.srt --size 320x180 --frames 4
says "only an .mp4 or .webm film has the script's sound"
cp "$OUT" subtitled
grep -v Fast a.tk >titled.tk
runs titled.tk -o - --size 320x180 --frames 4
cmp "$OUT" subtitled
ends 2 a.tk -o a.gif --subtitles
says "only an .mp4 or .webm film can have a subtitle track"

# A file that is missing or holds no sound is an error before any frame, and the old film stays.
cp a.mp4 old.mp4
echo "no sound" >beep.wav
ends 1 a.tk -o a.mp4
says "cannot read the sound 'beep.wav'"
rm beep.wav
ends 1 a.tk -o a.mp4
says "a.tk:2:"
says "there is no sound file 'beep.wav'"
cmp a.mp4 old.mp4
no_parts
