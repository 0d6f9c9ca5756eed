// The one clock that the film, the slider and the charts all follow.

const SECONDS_A_VIEW = 30;

class Transport {
  /** @param {Timeline} timeline @param {Film} film */
  constructor(timeline, film) {
    this.timeline = timeline;
    this.film = film;
    /** @type {HTMLVideoElement} */
    this.video = byId("film");
    this.time = film.frames ? film.start : timeline.logbook.start;
    this.isPlaying = false;
    /** @type {Cut | undefined} the shot that the video stands in, if the time is on film */
    this.cut = film.cuts[0];
    this.request = 0;
    this.loadFilm();
    this.listen();
    this.seek(this.time);
  }

  loadFilm() {
    const {step, frames, cuts} = this.film;
    byId("film-section").hidden = !frames;
    if (!frames) return;
    const text = atob(byId("mp4").textContent), bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    this.video.src = URL.createObjectURL(new Blob([bytes], {type: "video/mp4"}));
    this.video.onerror = () => {
      byId("film-note").textContent = "This browser cannot play the film, which is H.264.";
    };
    const {logbook} = this.timeline;
    const start = Math.min(...cuts.map((cut) => cut.from)), end = Math.max(...cuts.map((cut) => this.endOf(cut)));
    if (start > logbook.start || end + step < logbook.end) {
      byId("film-note").textContent = `The film covers ${timeText(start)} to ${timeText(end)}.`;
      if (end > start) this.timeline.look((start + end) / 2, end - start);
    }
  }

  listen() {
    const {timeline} = this, {start, end} = timeline.logbook;
    Object.assign(byId("scrubber"), {min: start, max: end, oninput: () => this.seek(+byId("scrubber").value)});
    byId("play").onclick = this.video.onclick = () => this.play(!this.isPlaying);
    /** @type {(factor: number) => void} */
    const zoom = (factor) => {
      timeline.look(this.time, timeline.span * factor);
      this.show();
    };
    byId("zoom-in").onclick = () => zoom(1 / 3);
    byId("zoom-out").onclick = () => zoom(3);
    matchMedia("(prefers-color-scheme: dark)").onchange = matchMedia("print").onchange = window.onresize = () => {
      timeline.backdrops.clear();
      this.show();
    };
    for (const canvas of [byId("states"), byId("queues"), byId("senders")]) {
      canvas.onpointerdown = canvas.onpointermove = (/** @type {PointerEvent} */ event) => {
        const share = Math.min(Math.max(event.offsetX / canvas.clientWidth, 0), 1);
        if (event.buttons & 1) this.seek(timeline.from + share * timeline.span);
      };
    }
  }

  /** @param {Cut} cut */
  endOf(cut) {
    return cut.from + cut.frames * this.film.step * cut.speed;
  }

  /**
   * A replay shows a time twice, and the shot that the video is in has the first claim.
   * @param {number} time
   */
  cutAt(time) {
    return [this.cut, ...this.film.cuts].find((cut) => cut && time >= cut.from && time <= this.endOf(cut));
  }

  get isOnFilm() {
    return !this.video.error && this.cut !== undefined;
  }

  show() {
    const decimals = Math.min(Math.max(3 - Math.floor(Math.log10(this.timeline.span * study.clock[0])), 0), 9);
    byId("scrubber").value = this.time;
    byId("clock").textContent = `${(this.time * study.clock[0]).toFixed(decimals)} ${study.clock[1] || "s"}`;
    this.video.classList.toggle("past", !this.isOnFilm);
    this.timeline.show(this.time);
  }

  /** @param {number} time */
  seek(time) {
    const {start, end} = this.timeline.logbook, {film} = this;
    this.time = Math.min(Math.max(time, start), end);
    this.cut = this.cutAt(this.time);
    const cut = this.cut ?? film.cuts.findLast(({from}) => from <= this.time) ?? film.cuts[0];
    if (cut) {
      // The middle of a frame, so that rounding cannot show its neighbour.
      const into = cut.speed ? Math.floor((this.time - cut.from) / cut.speed / film.step + 1e-6) : 0;
      this.video.currentTime = (cut.first + Math.min(Math.max(into, 0), cut.frames - 1) + 0.5) * film.step;
    }
    this.show();
  }

  /** @param {boolean} isPlaying */
  play(isPlaying) {
    const {start, end} = this.timeline.logbook;
    this.isPlaying = isPlaying;
    byId("play").textContent = isPlaying ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    this.video.pause();
    if (isPlaying && this.film.cuts.length > 1 && (this.video.ended || this.time >= end)) {
      this.cut = this.film.cuts[0];
      this.seek(this.cut.from);
    } else if (isPlaying && this.time >= end) {
      this.seek(start);
    }
    if (isPlaying) this.tick(performance.now());
  }

  /**
   * On film the video keeps the time; elsewhere the cursor crosses the view at a steady pace.
   * @param {number} before
   */
  tick(before) {
    this.request = requestAnimationFrame((now) => {
      const {step, cuts} = this.film, {currentTime, ended} = this.video;
      const isRolling = this.isOnFilm && !ended;
      if (isRolling) {
        if (this.video.paused) this.video.play().catch(() => this.play(false));
        const cut = this.cut = cuts.findLast(({first}) => first * step <= currentTime) ?? cuts[0];
        this.time = cut.from + (currentTime - cut.first * step) * cut.speed;
      } else {
        this.time += Math.max(now - before, 0) / 1000 * this.timeline.span / SECONDS_A_VIEW;
        if (!ended && !this.video.error && this.cutAt(this.time)) this.seek(this.time);
        if (ended) this.cut = undefined;
      }
      this.time = Math.min(this.time, this.timeline.logbook.end);
      this.show();
      // A film of several shots is over with its last, wherever in the run that ends.
      if (cuts.length > 1 && (isRolling || ended) ? isRolling : this.time < this.timeline.logbook.end) this.tick(now);
      else this.play(false);
    });
  }
}

function start() {
  const {results, logbook, film} = pageData;
  showResults(results);
  new Transport(new Timeline(logbook, results.from), film);
}
