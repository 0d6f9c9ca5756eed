// Machines' states, messages and queue lengths over time.

const AXIS = 20, STATE_ROW = 19, QUEUE_ROW = 46, MOST_ARROWS = 160, LATEST = 5;

/** @typedef {{sent: number, taken?: number, from: number, to?: number, channel: string, text: string}} Message */

/**
 * A channel keeps its order, so each receive takes the oldest send that is left.
 * @type {(logbook: Logbook) => Message[]}
 */
function pairMessages(logbook) {
  /** @type {Message[]} */
  const messages = [];
  /** @type {Map<string, {sent: Message[], taken: number}>} */
  const channels = new Map();
  for (const [time, machine, channel, text] of logbook.passages) {
    const queue = channels.get(channel) ?? {sent: [], taken: 0};
    channels.set(channel, queue);
    if (text === undefined) {
      Object.assign(queue.sent[queue.taken++], {taken: time, to: machine});
    } else {
      const message = {sent: time, from: machine, channel, text};
      queue.sent.push(message);
      messages.push(message);
    }
  }
  return messages;
}

/** @type {(lane: Lane, value: number) => string} */
const stateOf = (lane, value) => stateName(lane.states[value >> 1], value % 2 === 1);

class Timeline {
  /** @param {Logbook} logbook @param {number} measuredFrom */
  constructor(logbook, measuredFrom) {
    this.logbook = logbook;
    this.measuredFrom = measuredFrom;
    this.machines = logbook.lanes.filter((lane) => lane.machine >= 0);
    this.queues = logbook.lanes.filter((lane) => lane.machine < 0 && !lane.senders);
    this.senders = logbook.lanes.filter((lane) => lane.senders);
    this.rows = new Map(this.machines.map((lane, row) => [lane.machine, row]));
    this.messages = pairMessages(logbook);
    this.from = logbook.start;
    this.span = logbook.end - logbook.start || 1;
    /** @type {Map<string, HTMLCanvasElement>} The charts without their cursor. */
    this.backdrops = new Map();
    this.readouts = [...this.addNames("machine-names", this.machines, STATE_ROW),
      ...this.addNames("queue-names", this.queues, QUEUE_ROW), ...this.addNames("sender-names", this.senders, QUEUE_ROW)];
    byId("sender-title").hidden = byId("sender-lanes").hidden = !this.senders.length;
    byId("queue-title").hidden = byId("queue-lanes").hidden = !this.queues.length;
    byId("message-title").hidden = byId("messages").hidden = !this.messages.length;
    showKey("state-key", this.machines.flatMap((lane) => lane.changes.map(([, value]) => stateOf(lane, value))));
    byId("run-note").textContent = [
      measuredFrom > logbook.start && "The faded part is the warm-up.",
      logbook.exactUntil < logbook.end && `Every change is kept up to ${timeText(logbook.exactUntil)}. Beyond that, ` +
        "or from afar, the charts show shares and means, with maxima behind them.",
      logbook.leftOut && `${logbook.leftOut} more machines and queues are not drawn.`,
    ].filter(Boolean).join(" ");
  }

  /** @param {string} id @param {Lane[]} lanes @param {number} height */
  addNames(id, lanes, height) {
    return lanes.map((lane) => {
      const readout = make("span", "");
      const row = make("div", "", make("span", "", lane.name.replace("work_in_progress", "in progress")), readout);
      row.style.height = `${height}px`;
      row.title = lane.name;
      byId(id).append(row);
      return {lane, readout};
    });
  }

  /** @param {number} middle @param {number} span */
  look(middle, span) {
    const {start, end} = this.logbook, whole = end - start || 1;
    this.span = Math.min(Math.max(span, whole / 1e7), whole);
    this.from = Math.min(Math.max(middle - this.span / 2, start), start + whole - this.span);
    this.backdrops.clear();
  }

  get isExact() {
    return this.logbook.exactUntil >= Math.min(this.from + this.span * 0.999, this.logbook.end);
  }

  /**
   * Calls `visit` for each stretch in view: with a value, or from afar with a slice.
   * @param {Lane} lane @param {number} width
   * @param {(x: number, wide: number, value: number, slice?: number[]) => void} visit
   */
  eachStretch(lane, width, visit) {
    const {start, end} = this.logbook, scale = width / this.span;
    if (!this.isExact) {
      const step = (end - start) / lane.slices.length;
      lane.slices.forEach((slice, at) => {
        const x = Math.round((start + at * step - this.from) * scale);
        const next = Math.round((start + (at + 1) * step - this.from) * scale);
        if (next > 0 && x < width) visit(x, next - x, 0, slice);
      });
      return;
    }
    const {changes} = lane;
    for (let at = Math.max(lastUpTo(changes, ([time]) => time, this.from), 0); at < changes.length; at++) {
      const x = Math.max((changes[at][0] - this.from) * scale, 0);
      if (x > width) break;
      const next = Math.min(((changes[at + 1]?.[0] ?? start + (end - start || 1)) - this.from) * scale, width);
      visit(x, next - x, changes[at][1]);
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} width */
  drawStates(pen, width) {
    this.machines.forEach((lane, row) => this.eachStretch(lane, width, (x, wide, value, slice) => {
      let y = AXIS + row * STATE_ROW + 2;
      for (const [shown, share] of slice ? slice.entries() : [[value, 1]]) {
        if (!share) continue;
        pen.fillStyle = stateColor(stateOf(lane, shown));
        pen.fillRect(x, y, wide, share * (STATE_ROW - 4));
        y += share * (STATE_ROW - 4);
      }
    }));
    const seen = this.messages.filter(({sent, taken}) => sent <= this.from + this.span && (taken ?? sent) >= this.from);
    if (!this.isExact || seen.length > MOST_ARROWS * width / 600) return;
    pen.strokeStyle = pen.fillStyle = this.color("--ink");
    for (const {sent, taken, from, to} of seen) {
      const first = this.rows.get(from), second = this.rows.get(to ?? -1);
      if (first === undefined || second === undefined || taken === undefined) continue;
      const [x0, x1] = [sent, taken].map((time) => (time - this.from) / this.span * width);
      const [y0, y1] = [first, second].map((row) => AXIS + (row + 0.5) * STATE_ROW);
      pen.globalAlpha = 0.3;
      pen.beginPath();
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
      pen.stroke();
      pen.globalAlpha = 0.7;
      pen.beginPath();
      pen.arc(x1, y1, 1.7, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} width @param {Lane[]} lanes */
  drawQueues(pen, width, lanes) {
    lanes.forEach((lane, row) => {
      let low = 0, high = 0;
      this.eachStretch(lane, width, (x, wide, value, slice) => {
        low = Math.min(low, slice?.[0] ?? value);
        high = Math.max(high, slice?.[1] ?? value);
      });
      const top = AXIS + row * QUEUE_ROW + 12, scale = (QUEUE_ROW - 14) / (high - low || 1);
      const zero = top + QUEUE_ROW - 14 + low * scale;
      pen.fillStyle = this.color("--accent");
      this.eachStretch(lane, width, (x, wide, value, slice) => {
        pen.globalAlpha = 0.2;
        if (slice) pen.fillRect(x, zero, wide, -slice[1] * scale);
        pen.globalAlpha = 0.65;
        pen.fillRect(x, zero, wide, -(slice?.[0] ?? value) * scale);
      });
      pen.globalAlpha = 1;
      pen.fillStyle = this.color("--faint");
      pen.fillRect(0, zero, width, 0.5);
      pen.textAlign = "right";
      pen.fillText(`max ${plain(high)}`, width - 4, top - 2);
    });
  }

  /** @param {string} name */
  color(name) {
    return getComputedStyle(document.body).getPropertyValue(name);
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} width @param {number} height */
  drawAxis(pen, width, height) {
    /** @type {[number, string][]} A long run's axis takes the largest unit that the view holds a few of. */
    const units = study.clock[1] ? [[86400, "d"], [3600, "h"], [60, "min"]] : [];
    const [seconds, unit] = units.find(([size]) => this.span >= 4 * size) ?? [1, "s"];
    const least = this.span / seconds / width * 70, power = 10 ** Math.floor(Math.log10(least));
    const step = seconds * power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
    for (let tick = Math.ceil(this.from / step), x; (x = (tick * step - this.from) / this.span * width) < width; tick++) {
      const label = `${+(tick * step / seconds).toPrecision(12)} ${unit}`;
      pen.fillStyle = this.color("--rule");
      pen.fillRect(Math.round(x), 6, 1, height);
      pen.fillStyle = this.color("--faint");
      if (x + 4 + pen.measureText(label).width < width) pen.fillText(label, x + 4, 14);
    }
  }

  /**
   * @param {string} id @param {number} height @param {number} time
   * @param {(pen: CanvasRenderingContext2D, width: number) => void} draw
   */
  paint(id, height, time, draw) {
    /** @type {HTMLCanvasElement} */
    const canvas = byId(id);
    const width = canvas.clientWidth, ratio = devicePixelRatio;
    if (!width) return;
    let backdrop = this.backdrops.get(id);
    if (!backdrop) {
      backdrop = document.createElement("canvas");
      canvas.style.height = `${height}px`;
      canvas.width = backdrop.width = Math.round(width * ratio);
      canvas.height = backdrop.height = Math.round(height * ratio);
      const pen = /** @type {CanvasRenderingContext2D} */ (backdrop.getContext("2d"));
      pen.scale(ratio, ratio);
      pen.font = "11px system-ui, sans-serif";
      this.drawAxis(pen, width, height);
      draw(pen, width);
      pen.globalAlpha = 0.55;
      pen.fillStyle = this.color("--card");
      pen.fillRect(0, AXIS, Math.max((this.measuredFrom - this.from) / this.span * width, 0), height);
      this.backdrops.set(id, backdrop);
    }
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(backdrop, 0, 0);
    pen.fillStyle = this.color("--ink");
    pen.fillRect((time - this.from) / this.span * (canvas.width - 2 * ratio), 0, 2 * ratio, canvas.height);
  }

  /**
   * The mean length in the slice at that time, or the state with the largest share of it.
   * @param {Lane} lane @param {number} time
   */
  sliceText(lane, time) {
    const {start, end} = this.logbook, {slices} = lane;
    const slice = slices[Math.min(Math.floor((time - start) / (end - start) * slices.length), slices.length - 1)];
    const most = Math.max(...slice);
    return lane.machine < 0 ? `mean ${plain(slice[0])}` : `${Math.round(100 * most)}% ${stateOf(lane, slice.indexOf(most))}`;
  }

  /** @param {number} time */
  show(time) {
    if (time < this.from || time > this.from + this.span) this.look(time + 0.4 * this.span, this.span);
    this.paint("states", AXIS + this.machines.length * STATE_ROW, time, (pen, width) => this.drawStates(pen, width));
    for (const [id, lanes] of Object.entries({queues: this.queues, senders: this.senders})) {
      this.paint(id, AXIS + lanes.length * QUEUE_ROW, time, (pen, width) => this.drawQueues(pen, width, lanes));
    }
    const isKnown = time <= this.logbook.exactUntil;
    for (const {lane, readout} of this.readouts) {
      const [, value] = lane.changes[Math.max(lastUpTo(lane.changes, ([since]) => since, time), 0)];
      readout.textContent = !isKnown ? this.sliceText(lane, time) : lane.machine < 0 ? plain(value) : stateOf(lane, value);
    }
    const end = isKnown ? lastUpTo(this.messages, ({sent}) => sent, time) + 1 : 0;
    /** @type {(machine: number | undefined) => string} */
    const name = (machine) => this.machines[this.rows.get(machine ?? -1) ?? -1]?.name ?? "…";
    byId("messages").replaceChildren(...this.messages.slice(Math.max(end - LATEST, 0), end).reverse().map((message) =>
      make("li", "", `${message.sent.toFixed(2)} s: ${name(message.from)} → ${name(message.to)}, ` +
        `${message.text} on ${message.channel}`)));
  }
}
