// Measures a walker W from its feet and its legs' states alone.
VAR(slip = 0)
VAR(off_ground = 0)
VAR(overreach = 0)
VAR(fewest = 99)
VAR(number[] lifted)
VAR(number[] landed)
VAR(number[] duties)
AT_START { for (foot in W.foot) { lifted += [0]; landed += [0]; duties += [0]; } }

DEF_ESM(GAUGE[len(W.foot)], "down")
BEGIN_ESM(GAUGE)
VAR(spot = (0, 0, 0))
VAR(steps = 0)
ACTION(GAUGE, "down", W.LEG[index] == "transfer", {
    duties[index] = (time - landed[index]) / max(time - lifted[index], 1e-9);
    lifted[index] = time;
    steps += 1;
}, "up")
ACTION(GAUGE, "up", W.LEG[index] == "support", { landed[index] = time; spot = W.foot[index].world_position; }, "down")
END_ESM

AT_START {
    wait(0.0013);
    while (TRUE) {
        var down = 0;
        for (i in 0..len(W.foot)) {
            var p = W.foot[i].world_position;
            overreach = max(overreach, abs(length(p - W.knee[i].world_position) - shin));
            if (GAUGE[i] == "down") {
                down += 1;
                off_ground = max(off_ground, abs(p.y - 0.04 - terrain(p.x, p.z)));
                if (landed[i] > 0) { slip = max(slip, length(p - GAUGE[i].spot)); }
            }
        }
        fewest = min(fewest, down);
        wait(0.01);
    }
}

// Prints the phases and the duty factors after `seconds`, and the fewest feet down in the last two.
FUNCTION(report(number seconds, number period)) {
    wait(seconds - 2);
    fewest = 99;
    wait(2);
    var line = "";
    for (t in lifted) { line += round(1000 * (((t - lifted[0]) / period + 0.01) % 1 - 0.01)) / 1000 + " "; }
    for (duty in duties) { line += round(1000 * duty) / 1000 + " "; }
    print(line + fewest);
}
AT_END { print(slip < 0.001, off_ground < 0.001, overreach < 0.001); }
