# An MP4 falls back from encoder to encoder, and keeps its colour tags.
ball_script >ball.tk
mkdir bin
# As from version 7.1, this one gives no heed to the options for the tags.
cat >bin/ffmpeg <<SH
#!/bin/bash
kept=()
while [ \$# -gt 0 ]; do
    case \$1 in
    -colorspace | -color_*) shift ;;
    lib*) [[ \$LACKS = *\$1* ]] && echo "Unknown encoder '\$1'" >&2 && exit 1 ;&
    *) kept+=("\$1") ;;
    esac
    shift
done
exec "$(command -v ffmpeg)" "\${kept[@]}"
SH
chmod +x bin/ffmpeg
PATH=$PWD/bin:$PATH
probe() { ffprobe -v error -count_frames -show_entries "stream=$2" -of csv=p=0 "$1"; }
tags=color_range,color_space,color_transfer,color_primaries

export LACKS="libx264 libopenh264"
runs ball.tk -o a.mp4
says "no H.264 encoder for this film, so it is VP9"
same "$(probe a.mp4 codec_name,$tags,nb_read_frames)" vp9,tv,bt709,iec61966-2-1,bt709,10
runs ball.tk -o a.webm
same "$(probe a.webm $tags)" tv,bt709,iec61966-2-1,bt709

LACKS+=" libvpx-vp9"
runs ball.tk -o frames
runs merge frames -o a.mp4
says "MPEG-4 Part 2"
same "$(probe a.mp4 codec_name,nb_read_frames)" mpeg4,10
