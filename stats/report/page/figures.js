// The study's figures: headlines, utilisation bars and tables.

const MOST_SUBJECTS = 300, COLUMNS_A_TABLE = 5;
const UNIT_WORDS = new Map([["/h", "parts an hour"], ["/d", "parts a day"], ["min", "minutes"], ["h", "hours"], ["d", "days"]]);

/** @type {(design: Design, subject: string, measure: string) => Figure | undefined} */
const findFigure = (design, subject, measure) =>
  design.figures.find((figure) => figure.subject === subject && figure.measure === measure);

/** @typedef {{subject: string, measure: string, kind: string}} FigureName */

/** @type {(figure: FigureName) => boolean} */
const isShare = ({kind, measure}) => kind === "machine" || (kind === "family" && /:|utilisation$/.test(measure));

const units = new Map(study.units.map(([subject, measure, scale, name]) => [`${subject}\n${measure}`, {scale, name}]));

/** @type {(figure: FigureName) => [number, string]} What to multiply by, and the unit's name. */
function unitOf(figure) {
  const unit = units.get(`${figure.subject}\n${figure.measure}`);
  return isShare(figure) ? [100, "%"] : [unit?.scale ?? 1, unit?.name ?? ""];
}

/** @type {(figure: Figure, estimate?: Estimate) => string} */
const withUnit = (figure, estimate = figure) =>
  [...digits(estimate, unitOf(figure)[0]), estimate.mean === null ? "" : unitOf(figure)[1]].filter(Boolean).join(" ");

/** @type {(figure: Figure) => string} */
const figureTitle = (figure) => `${figure.subject} ${measureName(figure).replace(/^mean ?/, "")}`.trim();

/** @type {(design: Design, replications: number) => string} Empty if no replication locked up. */
function lockUpText(design, replications) {
  const count = Math.round((findFigure(design, "run", "locked_up")?.mean ?? 0) * replications);
  return !count ? "" : replications > 1 ? `locked up in ${count} of ${replications} replications` : "locked up";
}

/** @type {(figure: Figure) => string} */
function measureName(figure) {
  const [, kind, state] = (isShare(figure) && /^(?:family_)?(share|blocked):(.*)$/s.exec(figure.measure)) || [];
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
    if (!figure) return [];
    const [scale, name] = unitOf(figure), [mean, width] = digits(figure, scale);
    return [tile(title, mean, `${width} ${UNIT_WORDS.get(name) ?? unit}`)];
  });
  const use = design.bottleneck && findFigure(design, design.bottleneck, "utilisation");
  if (use) {
    const count = Math.round((findFigure(design, use.subject, "bottleneck")?.mean ?? 0) * design.replications);
    const sureness = design.replications > 1 ? `; the busiest in ${count} of ${design.replications} replications` : "";
    tiles.push(tile("Bottleneck", use.subject, `busy ${digits(use, 100)[0]}% of its open time${sureness}`));
  }
  byId("headlines").replaceChildren(...tiles);
}

/** Each is [machine, state] in JSON. A parent's time is in its children's, so bars leave it out. */
const parentStates = new Set();

/** @type {(figure: Figure) => boolean} */
const isOfLeaf = ({subject, measure}) =>
  measure.includes(":") && !parentStates.has(JSON.stringify([subject, measure.slice(measure.indexOf(":") + 1)]));

const BARS_IN_VIEW = 20;

/** @type {(subjects: [string, Figure[]][]) => [string, Figure[]][]} */
function busiestFirst(subjects) {
  /** @type {(figures: Figure[]) => number} Sources come last, after the channels and the tallies. */
  const rank = (figures) => figures.find(({measure}) => measure === "utilisation")?.mean ??
    (figures[0].kind === "machine" ? -2 : figures[0].kind === "channel" ? -1 : 2);
  return subjects.sort(([, a], [, b]) => rank(b) - rank(a));
}

/** @type {(design: Design) => void} */
function showUtilisation(design) {
  /** @type {string[]} */
  const states = [];
  const all = bySubject(design.figures.filter(({kind}) => kind === "machine"));
  const machines = (all.length > BARS_IN_VIEW ? busiestFirst(all) : all).slice(0, MOST_SUBJECTS);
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
  if (subjects.length > MOST_SUBJECTS) busiestFirst(subjects);
  const columns = hasIntervals ? 3 : 2;
  byId("figures").replaceChildren(...subjects.slice(0, MOST_SUBJECTS).map(([subject, figures]) =>
    make("table", "", tableRow("th", [[subject], ["mean"], ["95%"]].slice(0, columns)), ...figures.map((figure) => {
      const [mean, width] = digits(figure, unitOf(figure)[0]), unit = unitOf(figure)[1];
      return tableRow("td", [[measureName(figure)], [mean + (unit === "%" || !unit ? unit : ` ${unit}`)], [width]].slice(0, columns));
    }))));
  if (subjects.length > MOST_SUBJECTS) {
    byId("figures").append(make("p", "note", `${subjects.length - MOST_SUBJECTS} more are left out; --stats has them all.`));
  }
}

/** @type {(results: Results) => Figure[]} The goal comes first. */
function comparedFigures({designs, best}) {
  const figures = [...new Map(designs.flatMap((design) => design.figures).map((each) => [`${each.subject}\n${each.measure}`, each])).values()];
  const goal = figures.filter(({subject, measure}) => subject === best?.subject && measure === best.measure);
  const hasParts = figures.some((figure) => figure.kind === "flow");
  const chosen = figures.filter(({kind, subject, measure}) =>
    kind === "flow" || measure === "family_utilisation" ||
    (kind === "series" && measure.startsWith("mean") && (measure !== "mean_flow_time" || subject === "parts")) ||
    (kind === "channel" && measure === "throughput" && !hasParts) ||
    (kind === "channel" && measure === "mean_sender_wait" &&
      designs.some((design) => (findFigure(design, subject, "max_senders_waiting")?.mean ?? 0) > 1)) ||
    (kind === "channel" && measure === "mean_wait" && designs.some((design) => findFigure(design, subject, measure)?.mean)));
  const own = chosen.filter(({kind, measure}) => kind === "flow" || measure === "mean");
  return [...new Set([...goal, ...own, ...(chosen.length ? chosen : figures)])];
}

/** @type {(figure: Figure, base: Figure | undefined) => Estimate} Paired by replication. */
function changeFrom(figure, base) {
  if (!figure.values) return {mean: figure.difference ?? null, half_width: figure.difference_half_width ?? null};
  const gaps = figure.values.flatMap((value, at) => {
    const other = base?.values?.[at] ?? null;
    return value === null || other === null ? [] : [value - other];
  });
  const count = gaps.length, mean = gaps.reduce((sum, gap) => sum + gap, 0) / count;
  const variance = gaps.reduce((sum, gap) => sum + (gap - mean) ** 2, 0) / (count - 1);
  const t = study.student[count - 2] ?? 1.96 + 2.4 / count;
  return {mean: count ? mean : null, half_width: count > 1 ? t * Math.sqrt(variance / count) : null};
}

/** @type {(results: Results, columns: Figure[], base: Design) => void} Each table is narrow enough to print. */
function showSweep({designs, best}, columns, base) {
  /** @type {(design: Design, column: Figure) => (string | Node)[]} */
  const cell = (design, {subject, measure}) => {
    const figure = findFigure(design, subject, measure);
    if (!figure) return ["–"];
    const change = changeFrom(figure, findFigure(base, subject, measure));
    if (design === base || change.mean === null) return [withUnit(figure)];
    const isClear = change.half_width !== null && Math.abs(change.mean) > change.half_width;
    return [withUnit(figure), make("small", isClear ? "clear" : "", (change.mean > 0 ? "+" : "") + withUnit(figure, change))];
  };
  /** @type {(design: Design, at: number) => (string | Node)[]} */
  const name = (design, at) => [designName(design), make("small", "locked", lockUpText(design, design.replications)),
    make("small", "clear", at === best?.design ? "best" : design.contender ? "may be the best" : "")];
  byId("sweep").replaceChildren();
  for (let first = 0; !first || first < columns.length; first += COLUMNS_A_TABLE) {
    const some = columns.slice(first, first + COLUMNS_A_TABLE), hasLast = !first && designs.some((design) => design.bottleneck);
    byId("sweep").append(make("table", "",
      tableRow("th", [["design"], ...some.map((figure) => [figureTitle(figure)]), ...(hasLast ? [["bottleneck"]] : [])]),
      ...designs.map((design, at) => tableRow("td", [name(design, at), ...some.map((column) => cell(design, column)),
        ...(hasLast ? [[design.bottleneck ?? "–"]] : [])]))));
  }
  byId("sweep-note").textContent = `Under each figure is its change from ${designName(base)}, on the same random ` +
    "numbers. It is bold where its 95% interval does not include 0.";
}

/** @type {(results: Results) => string} */
function verdictText({designs, best}) {
  const figure = best && findFigure(designs[best.design], best.subject, best.measure);
  if (!best || !figure) return "";
  const rivals = designs.filter((design) => design.contender).length - 1;
  const sureness = !rivals ? `With 95% confidence it is the best of ${designs.length} designs.`
    : `It cannot be told from ${rivals} other${rivals > 1 ? "s" : ""}.` + (best.shortfall === null ? ""
      : ` With 95% confidence none is better by more than ${withUnit(figure, {mean: +best.shortfall.toPrecision(2), half_width: null})}.`);
  return `${designName(designs[best.design])} has the ${best.goal === "maximize" ? "highest" : "lowest"} ` +
    `${figureTitle(figure)}: ${withUnit(figure)}. ${sureness}` +
    (best.searched ? ` A search tried ${best.searched} designs and kept these; one that it passed over may be better.` : "");
}

/** @type {(design: Design) => string} */
function scopeText(design) {
  const given = new Map(study.definitions.filter(([name]) => !Object.hasOwn(design.parameters, name)));
  return `Figures from ${timeText(design.from)} to ${timeText(design.to)}, ` +
    (study.hasChosenWarmup ? "after a warm-up chosen by MSER, " : "") +
    (design.replications > 1 ? `over ${design.replications} replications; ± is the 95% interval.` : "of one run, so with no intervals.") +
    ` Seed ${study.seed}${[...given].map(([name, value]) => `, ${name} = ${value}`).join("")}; other parameters are as in the script.`;
}

/** @type {(results: Results) => void} */
function showResults(results) {
  const {designs, replications} = results, isSweep = designs.length > 1;
  const columns = isSweep ? comparedFigures(results) : [];
  /** @type {(id: string) => number} */
  const picked = (id) => Math.max(byId(id).selectedIndex, 0);
  document.title = byId("title").textContent = results.script;
  byId("verdict").textContent = verdictText(results);
  const show = () => {
    const design = designs[picked("design")], lockUp = lockUpText(design, design.replications);
    byId("scope").textContent = scopeText(design);
    byId("lock-up").hidden = !lockUp;
    byId("lock-up").textContent = `${designName(design) || "The run"} ${lockUp}. The figures include the time that it stood still.`;
    showHeadlines(design);
    showUtilisation(design);
    showTables(design, design.replications > 1);
    showProfile(design, study.profiles[picked("design")]);
    if (columns.length) showSweepChart(results, columns[picked("charted")], design);
    if (isSweep) showSweep(results, columns, designs[picked("base")]);
  };
  if (isSweep) {
    for (const id of ["design", "base"]) byId(id).append(...designs.map((design) => make("option", "", designName(design))));
    byId("charted").append(...columns.map((figure) => make("option", "", figureTitle(figure))));
    byId("design").selectedIndex = results.best?.design ?? 0;
    byId("design").onchange = byId("base").onchange = byId("charted").onchange = show;
    byId("sweep-section").hidden = byId("design-choice").hidden = false;
    byId("base-choice").hidden = !designs[0].figures[0]?.values;
  }
  if (isSweep || replications > 1 || results.first_replication > 1) {
    byId("run-name").textContent =
      [`of replication ${results.first_replication}`, designName(designs[0])].filter(Boolean).join(", ");
  }
  show();
}
