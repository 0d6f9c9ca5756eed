// The study's figures: headlines, utilisation bars and tables.

const MOST_SUBJECTS = 300;

/** @type {(design: Design, subject: string, measure: string) => Figure | undefined} */
const findFigure = (design, subject, measure) =>
  design.figures.find((figure) => figure.subject === subject && figure.measure === measure);

/** @type {(figure: Figure) => boolean} */
const isShare = (figure) => figure.kind === "machine";

/** @type {(design: Design, replications: number) => string} Empty if no replication locked up. */
function lockUpText(design, replications) {
  const count = Math.round((findFigure(design, "run", "locked_up")?.mean ?? 0) * replications);
  return !count ? "" : replications > 1 ? `locked up in ${count} of ${replications} replications` : "locked up";
}

/** @type {(figure: Figure) => string} */
function measureName(figure) {
  const [, kind, state] = (isShare(figure) && /^(share|blocked):(.*)$/s.exec(figure.measure)) || [];
  return kind === "share" ? state : kind ? `blocked in ${state}` : figure.measure.replaceAll("_", " ");
}

/** @type {(figures: Figure[]) => [string, Figure[]][]} */
function bySubject(figures) {
  /** @type {Map<string, Figure[]>} */
  const groups = new Map();
  for (const figure of figures) {
    if (!groups.has(figure.subject)) groups.set(figure.subject, []);
    groups.get(figure.subject)?.push(figure);
  }
  return [...groups];
}

/** @type {(design: Design) => void} */
function showHeadlines(design) {
  /** @type {(title: string, value: string, note: string) => HTMLElement} */
  const tile = (title, value, note) =>
    make("div", "headline", make("span", "note", title), make("b", "", value), make("span", "note", note));
  const tiles = [["throughput", "Throughput", "parts a second"], ["mean_work_in_progress", "Work in progress", "parts"],
    ["mean_flow_time", "Flow time", "seconds"]].flatMap(([measure, title, unit]) => {
    const figure = findFigure(design, "parts", measure);
    return figure ? [tile(title, digits(figure)[0], `${digits(figure)[1]} ${unit}`)] : [];
  });
  const use = design.bottleneck && findFigure(design, design.bottleneck, "utilisation");
  if (use) tiles.push(tile("Bottleneck", use.subject, `busy ${digits(use, 100)[0]}% of its open time`));
  byId("headlines").replaceChildren(...tiles);
}

/** Each is [machine, state] in JSON. A parent's time is in its children's, so bars leave it out. */
const parentStates = new Set();

/** @type {(figure: Figure) => boolean} */
const isOfLeaf = ({subject, measure}) =>
  measure.includes(":") && !parentStates.has(JSON.stringify([subject, measure.slice(measure.indexOf(":") + 1)]));

/** @type {(design: Design) => void} */
function showUtilisation(design) {
  /** @type {string[]} */
  const states = [];
  const machines = bySubject(design.figures.filter(isShare)).slice(0, MOST_SUBJECTS);
  byId("use-section").hidden = !machines.length;
  byId("use").replaceChildren(...machines.flatMap(([name, figures]) => {
    const bar = make("div", "bar");
    for (const figure of figures.filter((each) => isOfLeaf(each) && each.mean)) {
      const state = stateName(measureName(figure), figure.measure.startsWith("blocked:"));
      const piece = make("div", "");
      piece.style.cssText = `flex: ${100 * (figure.mean ?? 0)} 0 0; background: ${stateColor(state)}`;
      piece.title = `${measureName(figure)}: ${digits(figure, 100).join("% ")}`;
      bar.append(piece);
      states.push(state);
    }
    const use = figures.find((figure) => figure.measure === "utilisation")?.mean;
    const mark = name === design.bottleneck ? "bottleneck" : "";
    return [make("span", mark, name), bar, make("span", mark, use ? `${(100 * use).toFixed(1)}%` : "")];
  }));
  showKey("use-key", states);
}

/** @type {(tag: string, cells: (string | Node)[][]) => HTMLElement} */
const tableRow = (tag, cells) => make("tr", "", ...cells.map((content) => make(tag, "", ...content)));

/** @type {(design: Design, hasIntervals: boolean) => void} */
function showTables(design, hasIntervals) {
  const bare = new Set(design.figures.filter(({measure}) => measure === "mean_senders_waiting").map(({subject}) => subject));
  /** @type {(figure: Figure) => boolean} A channel with no buffer has only zeros for one. */
  const isOfNoBuffer = ({kind, subject, measure}) =>
    kind === "channel" && bare.has(subject) && /^(mean|max)_(length|wait)$/.test(measure);
  const told = design.figures.filter((figure) =>
    figure.mean !== null && (figure.mean || !isShare(figure)) && figure.kind !== "run" && !isOfNoBuffer(figure));
  const subjects = bySubject(told);
  const columns = hasIntervals ? 3 : 2;
  byId("figures").replaceChildren(...subjects.slice(0, MOST_SUBJECTS).map(([subject, figures]) =>
    make("table", "", tableRow("th", [[subject], ["mean"], ["95%"]].slice(0, columns)), ...figures.map((figure) => {
      const [mean, width] = digits(figure, isShare(figure) ? 100 : 1);
      return tableRow("td", [[measureName(figure)], [mean + (isShare(figure) ? "%" : "")], [width]].slice(0, columns));
    }))));
  if (subjects.length > MOST_SUBJECTS) {
    byId("figures").append(make("p", "note", `${subjects.length - MOST_SUBJECTS} more are left out; --stats has them all.`));
  }
}

/** @type {(designs: Design[]) => Figure[]} */
function comparedFigures(designs) {
  const {figures} = designs[0];
  const hasParts = figures.some((figure) => figure.kind === "flow");
  const chosen = figures.filter(({kind, subject, measure}) =>
    kind === "flow" ||
    (kind === "series" && measure.startsWith("mean") && (measure !== "mean_flow_time" || subject === "parts")) ||
    (kind === "channel" && measure === "throughput" && !hasParts) ||
    (kind === "channel" && measure === "mean_sender_wait" &&
      designs.some((design) => (findFigure(design, subject, "max_senders_waiting")?.mean ?? 0) > 1)) ||
    (kind === "channel" && measure === "mean_wait" && designs.some((design) => findFigure(design, subject, measure)?.mean)));
  return (chosen.length ? chosen : figures).slice(0, 24);
}

/** @type {(designs: Design[], replications: number) => void} */
function showSweep(designs, replications) {
  const columns = comparedFigures(designs);
  /** @type {(figure: Figure | undefined, isFirst: boolean) => (string | Node)[]} */
  const cell = (figure, isFirst) => {
    if (!figure) return ["–"];
    const change = {mean: figure.difference ?? null, half_width: figure.difference_half_width ?? null};
    const shown = digits(figure).join(" ");
    if (isFirst || change.mean === null) return [shown];
    const isClear = change.half_width !== null && Math.abs(change.mean) > change.half_width;
    return [shown, make("small", isClear ? "clear" : "", (change.mean > 0 ? "+" : "") + digits(change).join(" "))];
  };
  const titles = columns.map((figure) => [`${figure.subject} ${measureName(figure).replace(/^mean ?/, "")}`]);
  byId("sweep").append(make("table", "", tableRow("th", [["design"], ...titles, ["bottleneck"]]),
    ...designs.map((design, at) => tableRow("td", [
      [designName(design), make("small", "locked", lockUpText(design, replications))],
      ...columns.map(({subject, measure}) => cell(findFigure(design, subject, measure), at === 0)),
      [design.bottleneck ?? "–"]]))));
  byId("sweep-note").textContent = "Under each figure is its change from the first design, on the same random " +
    "numbers. It is bold where its 95% interval does not include 0.";
  byId("sweep-section").hidden = byId("design-choice").hidden = false;
}

/** @type {(results: Results) => void} */
function showResults(results) {
  const {designs, replications} = results;
  document.title = byId("title").textContent = results.script;
  byId("scope").textContent = `Figures from ${plain(results.from)} s to ${plain(results.to)} s, ` +
    (replications > 1 ? `over ${replications} replications; ± is the 95% interval.` : "of one run, so with no intervals.");
  const show = () => {
    const design = designs[Math.max(byId("design").selectedIndex, 0)];
    const lockUp = lockUpText(design, replications);
    byId("lock-up").hidden = !lockUp;
    byId("lock-up").textContent = `${designName(design) || "The run"} ${lockUp}. The figures include the time that it stood still.`;
    showHeadlines(design);
    showUtilisation(design);
    showTables(design, replications > 1);
  };
  if (designs.length > 1) {
    for (const design of designs) byId("design").append(make("option", "", designName(design)));
    byId("design").onchange = show;
    showSweep(designs, replications);
  }
  if (designs.length > 1 || replications > 1 || results.first_replication > 1) {
    byId("run-name").textContent =
      [`of replication ${results.first_replication}`, designName(designs[0])].filter(Boolean).join(", ");
  }
  show();
}
