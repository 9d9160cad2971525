
// A plan's report asks four questions: what will I get, what should I do, why, and what would more budget buy.
// The report of a run of jobs says what happened.
const data = JSON.parse(document.getElementById("data").textContent);
const { plan, result } = data, main = document.querySelector("main");
data.seconds = data.unit === "seconds";
data.isGuess = plan?.samples.length === 0 || result.priorOnly === true;
const noun = plan?.rewardNoun ?? "reward", capitalised = text => text[0].toUpperCase() + text.slice(1);
const isMoney = /^\p{Sc}$/u.test(data.unit ?? "");
const time = data.seconds ? seconds : isMoney ? amount => data.unit + (Number.isInteger(amount) ? number(amount) : amount < 0.1 ? number(Number(amount.toPrecision(2))) : amount.toFixed(2)) : number;

// A figure keeps its digits down to the first that is in doubt. With fitted odds that follows from the range, and otherwise from the simulation's error.
const rounder = doubt => (value, round = Math.round) => {
  const step = 10 ** Math.floor(Math.log10(doubt));
  return step > 0 ? Number((step * round(value / step)).toPrecision(12)) : value;
};
const luck = plan?.range ? (plan.range[1] - plan.range[0]) / 4 : 0;
// The value and the bound also keep the digits from which their gap follows.
const slack = Math.abs(plan?.bound - plan?.value) / 10 || Infinity;
const known = rounder(Math.min(slack, plan?.hasFittedOdds ? luck : plan?.standardError ?? 0)), likely = plan?.range?.every(Number.isInteger) ? end => end : rounder(luck);

const mostWorkerLanes = 32;
const palette = ["#1f6fd0", "#e08a1e", "#2a9d78", "#b5539c", "#7a6ad8", "#c4501b", "#6b8e23", "#8a94a0"];

/** An axis from zero whose ticks fall on round minutes and hours. */
function timeAxis(title, end, more = {}) {
  const linear = axis(title, time, { min: 0, suggestedMax: end, ...more });
  const round = [15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 28800, 43200, 86400].find(step => end / step <= 6);
  return data.seconds && end > 60 ? { ...linear, ticks: { ...linear.ticks, stepSize: round ?? 86400 * Math.ceil(end / 86400 / 6) } } : linear;
}

function section(title, note) {
  const element = add(main, "section");
  add(element, "h2", {}, title);
  add(element, "p", { className: "note" }, note);
  return element;
}

function heading() {
  document.title = `Allot ${data.command}: ${data.source}`;
  add(main, "p", { className: "note" }, document.title);
  add(main, "h1", {}, result.scores ? `The mean score is ${number(result.scores.at(-1).score)}.` : data.run ? `Solved ${number(result.solved)} of ${number(result.solved + result.open)} jobs.`
    : result.regret != null ? `On real curves, the plan ended ${number(result.regret)} from the best value, on average.`
    : result.reward != null ? `${capitalised(noun)}: ${number(result.reward)}${data.isGuess ? "" : `, where the plan expected ${number(known(result.predicted))}`}.` : plan.headline);
  if (plan && result.reward == null) add(main, "p", { className: "lead" }, plan.comparison);
}

function outcome() {
  const part = section("What will I get?", (data.isGuess ? "With no history there is no forecast." : "The expected figure and the bound hold if the model's odds are right. The bound says how near the best the plan is, and is no limit on one run.")
    + (plan?.rewardMeaning ? ` ${plan.rewardMeaning}` : ""));
  cards(part, [
    ["regret", "Regret on real curves", result.regret], ["reward", "Earned", result.regret == null ? result.reward : null],
    ["spent", "Spent", result.spent, time(result.spent ?? 0)], ["predicted", "Predicted", plan || data.isGuess ? null : result.predicted],
    ...plan && !data.isGuess ? [
      ["value", `Expected ${noun}`, plan.value, number(known(plan.value))], ["spread", "In nine runs of ten", plan.range[0], [...new Set(plan.range.map(end => number(likely(end))))].join(" to ")],
      ["bound", "Bound on any strategy", plan.bound, number(known(plan.bound, Math.ceil))], ["gap", "Gap to the bound", plan.gap, plan.optimal ? "none: optimal" : percent(plan.gap)],
    ] : [],
  ]);
  const grid = add(part, "div", { className: "grid" });
  if (data.baselines?.length) {
    const brief = label => label.replace(/^random order, (the )?/, "").replace(/:.*| on the history/, "");
    bars(grid, result.regret == null ? "Reward on the real runs" : "Regret on real curves", result.regret == null ? "The plan beside the usual rules" : "Lower is better",
      [["this plan", result.regret ?? result.reward], ...data.baselines.map(({ key, label }) => [brief(label), result.baselines[key]])]);
  }
  if (!plan || data.isGuess) return;
  bars(grid, `Expected ${noun}`, "The plan beside the usual rules, under the model", [["this plan", known(plan.value)], ...plan.rivals.map((rival, i) => [plan.rivalLabels[i], known(rival.value)])], known(plan.bound, Math.ceil));
  spread(grid);
}

function spread(parent) {
  const { samples } = plan, low = samples[0], range = samples.at(-1) - low, isWhole = samples.every(Number.isInteger);
  const width = isWhole ? Math.max(1, Math.ceil(range / 30)) : range / 30 || 1, shares = new Map();
  for (const sample of samples) {
    const middle = low + width * Math.floor((sample - low) / width) + (isWhole ? (width - 1) / 2 : range && width / 2);
    shares.set(middle, (shares.get(middle) ?? 0) + 1 / samples.length);
  }
  chart(parent, "How much one run may vary", `${number(samples.length)} ${plan.sampleNoun}`, 220, {
    type: "bar",
    data: { datasets: [{ data: [...shares].map(([x, y]) => ({ x, y })), backgroundColor: colour("plan"), barPercentage: 1, categoryPercentage: 0.92, maxBarThickness: 40 }] },
    options: { layout: { padding: { top: 16 } }, scales: { x: axis(noun, number, { offset: shares.size < 8, grid: { offset: false } }), y: axis("share of runs", percent) } },
    plugins: [marks({ at: plan.value, label: `mean ${number(known(plan.value))}`, colour: "ink" })],
  });
}

/** The earliest free worker takes each planned span, in order of starting. */
function onWorkers(spans) {
  const freeAt = Array(plan.workers).fill(0);
  return spans.map(span => {
    const worker = freeAt.indexOf(Math.min(...freeAt));
    const start = freeAt[worker];
    freeAt[worker] += span.end - span.start;
    return { ...span, start, end: freeAt[worker], worker: worker + 1 };
  });
}

/**
 * Spans of {name, group, worker, start, end, colour} in lanes: one a worker if there are several, else one a job if there are few,
 * else one a group, else one for each stretch of the order.
 */
function timeline(parent, title, subtitle, spans) {
  const mostLanes = 16, distinct = key => [...new Set(spans.map(key))], stretch = Math.ceil(spans.length / mostLanes);
  const busy = new Map();
  for (const span of spans) busy.set(span.group, (busy.get(span.group) ?? 0) + span.end - span.start);
  const largest = new Set([...busy].sort((a, b) => b[1] - a[1]).slice(0, mostLanes).map(([group]) => group));
  const workers = spans.reduce((most, span) => Math.max(most, span.worker ?? 1), 1), perLane = Math.ceil(workers / mostWorkerLanes);
  const firstOfLane = span => span.worker - (span.worker - 1) % perLane;
  const laneOf = workers > 1 ? span => perLane > 1 ? `workers ${firstOfLane(span)}–${Math.min(workers, firstOfLane(span) + perLane - 1)}` : `worker ${span.worker}`
    : distinct(span => span.name).length <= 24 ? span => span.name
    : busy.size > 1 && busy.size <= 4 * mostLanes ? span => largest.has(span.group) && span.group || "other"
    : (_, i) => `jobs ${number(i - i % stretch + 1)}–${number(Math.min(spans.length, i - i % stretch + stretch))}`;
  const lanes = distinct(laneOf).sort((a, b) => (a === "other") - (b === "other"));
  chart(parent, title, subtitle, 60 + 22 * lanes.length, {
    type: "bar",
    data: { datasets: [{ data: spans.map((span, i) => ({ x: [span.start, span.end], y: laneOf(span, i) })), backgroundColor: spans.map(span => span.colour), minBarLength: 1.5, grouped: false, borderColor: colour("paper"), borderWidth: { left: workers > 1 ? 1 : 0 }, borderSkipped: false }] },
    options: {
      indexAxis: "y", scales: { x: timeAxis(data.seconds ? "time" : "budget spent", spans.reduce((last, span) => Math.max(last, span.end), 0)), y: labelAxis(lanes) },
      plugins: { tooltip: { callbacks: { title: ([item]) => spans[item.dataIndex].label ?? spans[item.dataIndex].name, label: ({ raw }) => `${time(raw.x[0])} to ${time(raw.x[1])}` } } },
    },
  });
}

function jobsToDo() {
  const skipped = plan.skipped.reduce((sum, job) => sum + job.count, 0), [usual, stopped] = [colour("plan"), colour("mark")];
  const part = section("What should I do?", `Run the jobs in this order, and give up on each at its timeout. ${skipped ? `Skip ${number(skipped)} unless some of the budget is left. ` : ""}`
    + "This is the typical course: 'allot run' and 'allot next' adapt it to the budget that is really left.");
  if (plan.schedules?.length) schedules(part);
  else if (plan.outline?.length > 1) outline(part);
  const rows = [...plan.order.map((job, i) => ({ ...job, place: i + 1 })), ...plan.skipped], optional = format => value => value == null ? "" : format(value);
  table(part, rows, [
    ["#", row => row.place, place => place ? number(place) : "skip"], ["Job", row => row.count > 1 ? `${row.name} ×${number(row.count)}` : row.name],
    ...plan.methods ? [["Try first", row => row.method ?? ""]] : [],
    ["Give up after", row => row.timeout, (timeout, row) => !row.place ? "" : timeout == null ? "never" : time(timeout)],
    plan.order[0]?.fails == null ? ["Pays", row => row.pays, optional(percent)] : ["Fails", row => row.fails, optional(percent)], ["Starts at", row => row.start, optional(time)], ...rows.some(row => row.group) ? [["Group", row => row.group]] : [],
  ]);
  const planned = plan.order.filter(job => job.start != null).map(job => ({ ...job, colour: usual }));
  const sharesClock = plan.workers > 1 && (data.seconds || data.unit == null) && planned.every(job => job.count === 1);
  if (planned.length) timeline(part, "Planned timeline", "Each job at its expected length", sharesClock ? onWorkers(planned) : planned);
  if (!data.timeline?.length) return;
  const groups = new Map(rows.map(row => [row.name, row.group]));
  realTimeline(part, run => groups.get(run.name));
}

function realTimeline(part, groupOf) {
  const label = run => run.method ? `${run.name} with ${run.method}` : run.name;
  timeline(part, data.run ? "Timeline" : "What really happened", "Blue attempts paid, orange ones failed, and grey ones were stopped", data.timeline.map(run => ({
    ...run, label: label(run), group: groupOf(run), end: run.start + run.duration, colour: colour(run.reward > 0 ? "plan" : run.status === "failed" ? "mark" : "other"),
  })));
}

function whatHappened() {
  const { ending, forecast, openJobs, gains, groups } = data.run, attempts = result.ok + result.failed + result.timeout + result.retries;
  const part = section("What happened?", `${result.stopReason === "running" ? "The run is still going" : `The run ended because ${ending}`}.${forecast ? ` The plan had said: “${forecast}”` : ""}`);
  cards(part, [
    ["solved", "Solved", result.solved], ["open", "Still open", result.open], ["reward", "Earned", result.reward],
    ["attempts", "Attempts", attempts], ["spent", "Spent", result.spent, `${time(result.spent)} of ${time(result.budget)}`],
  ]);
  const counts = ["attempts", "solved", "failed", "stopped"].map(key => [capitalised(key), method => method[key], number]);
  const believed = ["Passes on all jobs, as believed", method => method.believed?.rate, (rate, method) => rate == null ? "" : `${percent(rate)} (${method.believed.range.map(percent).join(" to ")})`];
  const meanScore = ["Mean score", method => method.meanScore, score => score == null ? "" : number(score)];
  if (result.scores) scoresOverSpending(part);
  else if (data.timeline.length) solvedOverTime(part);
  if (groups.length > 1) table(part, groups, [
    ["Group", row => row.group || "(none)"], ["Jobs", row => row.jobs, number], ["Solved", row => row.jobs - row.open, number], ["Attempts", row => row.attempts, number], ["Spent", row => row.spent, time],
  ]);
  if (result.methods.length) table(part, result.methods, [["Method", method => method.name], result.scores ? meanScore : believed, ...counts, ["Spent", method => method.spent, time]]);
  if (data.timeline.length) realTimeline(part, run => run.method);
  if (openJobs.length) openOnes(openJobs);
  if (gains.length) table(section("What would more budget buy?", "Each row is a rough plan for the open jobs, from what this run has shown."), gains,
    [["More budget", row => row.budget, time], ["Expected to add", row => row.gain, gain => number(Number(gain.toPrecision(2)))]]);
}

function solvedOverTime(part) {
  const ends = data.timeline.filter(run => run.reward > 0).map(run => run.start + run.duration).sort((a, b) => a - b);
  const last = data.timeline.reduce((latest, run) => Math.max(latest, run.start + run.duration), 0);
  const points = [{ x: 0, y: 0 }, ...ends.map((x, before) => ({ x, y: before + 1 })), { x: last, y: ends.length }];
  chart(part, "Jobs solved so far", "Where the line flattens, the budget was buying little", 240, {
    type: "line", data: { datasets: [{ data: points, stepped: true, borderColor: colour("plan"), pointRadius: 0, pointHitRadius: 8 }] },
    options: { scales: { x: timeAxis(data.seconds ? "time" : "budget spent", last), y: axis("solved", number, { min: 0 }) } },
  });
}

function scoresOverSpending(part) {
  const line = (label, key, name) => ({ label, data: [{ x: 0, y: 0 }, ...result.scores.map(point => ({ x: point.spent, y: point[key] }))], borderColor: colour(name), backgroundColor: colour(name), pointRadius: 0, pointHitRadius: 8 });
  chart(part, "Mean score against spending", "The plain rule was not run. It is simulated on the jobs as they are now believed to be.", 280, {
    type: "line", data: { datasets: [line("this run", "score", "plan"), line("the plain rule", "plain", "other")] },
    options: { plugins: legend, scales: { x: timeAxis("spent", result.spent), y: axis("mean score", number) } },
  });
}

function openOnes(names) {
  const tried = new Map(names.map(name => [name, []]));
  for (const run of data.timeline) tried.get(run.name)?.push(run);
  const told = run => `${run.method ?? ""} ${{ failed: "failed after", timeout: "was stopped at" }[run.status] ?? "had no result after"} ${time(run.duration)}`.trim();
  table(section("What is still open?", "'allot status JOURNAL --open' lists these."), [...tried], [
    ["Job", ([name]) => name], ["Attempts", ([, runs]) => runs.length, number],
    ["Spent", ([, runs]) => runs.reduce((sum, run) => sum + run.duration, 0), time], ["Last attempt", ([, runs]) => runs.length ? told(runs.reduce((a, b) => b.start > a.start ? b : a)) : "never started"],
  ]);
}

function outline(part) {
  const ifRun = format => (value, group) => group.started ? format(value) : "";
  table(part, plan.outline, [
    ["Group", group => group.name ?? "(none)"], ["Jobs", group => group.jobs, number], ["Run", group => group.started, count => count ? number(count) : "skip"],
    ["Starts at", group => group.start, ifRun(time)], ["Give up after", group => group.cutoff, ifRun(cutoff => cutoff == null ? "never" : time(cutoff))],
    [capitalised(noun), group => group.reward, ifRun(reward => number(Number(reward.toFixed(2))))],
  ]);
  add(part, "p", { className: "note" }, "Job by job:");
}

/** What each group's jobs are usually given, in turn. */
function schedules(part) {
  const step = turn => group => {
    const { method, limit, chance } = group.steps[turn] ?? {};
    if (method == null) return turn ? "" : group.started ? "(only leftovers)" : "(skipped)";
    return `${method} ${limit == null ? "to the end" : `for ${time(limit)}`} (${percent(chance)})`;
  };
  const hasScores = plan.schedules[0].meanScore != null, brief = value => number(Number(value.toPrecision(3)));
  table(part, plan.schedules, [
    ["Group", group => group.name], ["Jobs", group => group.jobs, number], hasScores ? ["Mean score", group => group.meanScore, brief] : ["Finished", group => group.finished, brief],
    ["Try first", step(0)], ["Then", step(1)], hasScores ? ["Left at", group => group.leftAt, score => score == null ? "any score" : brief(score)] : ["Then", step(2)],
  ]);
}

function whyMethods() {
  const part = section("Why?", "What each method earns in the plan, and how much of that no other method would have earned within the same limit.");
  const grid = add(part, "div", { className: "grid" }), used = plan.methods.filter(method => method.attempts > 0).slice(0, 12);
  bars(grid, "Reward by method", "Means over simulated runs", used.map(method => [shorten(method.name, 30), method.reward]));
  if (used.some(method => method.alone > 0)) bars(grid, "Reward that no other method would earn", "Within the same limit", used.map(method => [shorten(method.name, 30), method.alone]));
}

function armsToDo() {
  const { action, name, state, method } = plan.first, mean = value => number(Number(value.toPrecision(3)));
  const part = section("What should I do?", `${action === "run" ? `First play ${name}${method ? ` with ${method}` : ""}${plan.stateMeaning ? "" : `, in state '${state}'`}.` : action === "exploit" ? `Cash in ${name} as it is.` : "Nothing is worth playing."}`
    + ` After that, 'allot next' or 'allot run' picks each play from what has happened. The figures are means over simulated runs. ${plan.stateMeaning ?? ""}`);
  table(part, plan.arms, [
    ["Arm", arm => arm.name], ["Copies", arm => arm.count, number], ["Started", arm => arm.started, mean], ["Plays", arm => arm.plays, mean],
    ...plan.arms.some(arm => arm.cashed) ? [["Cashed in", arm => arm.cashed, mean]] : [], ["Usually dropped in", arm => arm.droppedIn.join("; ")],
  ]);
  const periods = plan.maps[0]?.states[0].played.length;
  if (!periods) return;

  // With one Markov arm its states tell the story; otherwise the arms do.
  const parts = plan.maps.length > 1 || plan.stateMeaning ? plan.maps.map(map => [map.name, map.plays])
    : plan.maps[0].states.map(each => [each.name.split(",")[0], each.played.map(played => played / plan.maps[0].runs)]);
  const series = new Map();
  for (const [label, plays] of parts.filter(([, plays]) => plays.some(Boolean))) {
    const key = series.has(label) || series.size < palette.length - 1 ? label : "others";
    series.set(key, plays.map((count, period) => count + (series.get(key)?.[period] ?? 0)));
  }
  chart(part, "Timeline", "Plays in a run, by time", 260, {
    type: "bar",
    data: {
      labels: Array.from({ length: periods }, (_, period) => time(plan.budget * period / periods)),
      datasets: [...series].map(([label, plays], i) => ({ label: shorten(label, 30), data: plays, backgroundColor: palette[i] })),
    },
    options: { plugins: { legend: { display: true, position: "bottom", labels: { boxWidth: 12 } } }, scales: { x: { stacked: true, grid: { display: false }, ticks: { maxRotation: 0 } }, y: axis("plays", number, { stacked: true }) } },
  });
}

const rate = share => `${Number((100 * share).toPrecision(3))}%`, legend = { legend: { display: true, position: "bottom", labels: { boxWidth: 12 } } };

function splitToDo() {
  const part = section("What should I do?", "Give the next batch out like this, and plan again from the new counts. This is no significance test.");
  const trials = ({ variant }) => plan.split ? plan.split[variant] : variant === plan.first.name ? 1 : 0, batch = plan.variants.reduce((sum, each) => sum + trials(each), 0);
  table(part, plan.variants, [
    ["Variant", each => each.variant],
    ...data.isGuess ? [] : [["Rate so far", each => each.rate, rate], ["Nine times in ten", each => each.range[0], (_, each) => each.range.map(rate).join(" to ")], ["Chance of best", each => each.chanceBest, percent]],
    ["Share", each => trials(each) / (batch || 1), percent], ...plan.split ? [["Trials", trials, number]] : [],
  ]);
}

function whySplit() {
  const grid = add(section("Why?", "A variant keeps a share while it may still prove the best, and enough trials are left to gain from that."), "div", { className: "grid" });
  const shown = plan.variants.map((each, place) => ({ ...each, place })).sort((a, b) => b.chanceBest - a.chanceBest).slice(0, palette.length);
  const series = (each, i, points) => ({ label: shorten(each.variant, 30), data: points, borderColor: palette[i], backgroundColor: palette[i], pointRadius: 0 });

  // A Beta density, scaled to an area of one over the points that are drawn.
  function posterior({ rate: mean, weight }) {
    const reach = 4 * Math.sqrt(mean * (1 - mean) / weight), from = Math.max(1e-9, mean - reach), step = (Math.min(1 - 1e-9, mean + reach) - from) / 80;
    const logAt = x => (weight * mean - 1) * Math.log(x) + (weight * (1 - mean) - 1) * Math.log(1 - x);
    const points = Array.from({ length: 81 }, (_, i) => from + i * step).map(x => ({ x, y: Math.exp(logAt(x) - logAt(mean)) }));
    const area = step * points.reduce((sum, { y }) => sum + y, 0);
    return points.map(({ x, y }) => ({ x, y: y / area }));
  }
  if (!data.isGuess) chart(grid, "Where each rate may lie", "Posterior densities", 260, {
    type: "line", data: { datasets: shown.map((each, i) => series(each, i, posterior(each))) },
    options: { plugins: legend, scales: { x: axis("rate", rate), y: axis("", number, { display: false }) } },
  });
  chart(grid, "The split over time", "Mean shares over simulated runs", 260, {
    type: "bar",
    data: { labels: plan.course[0].map((_, stretch, all) => number(plan.budget * stretch / all.length)), datasets: shown.map((each, i) => series(each, i, plan.course[each.place])) },
    options: { plugins: legend, scales: { x: { stacked: true, grid: { display: false }, ticks: { maxRotation: 0 }, title: { display: true, text: "trials" } }, y: axis("share", percent, { stacked: true, max: 1 }) } },
  });
}

function leadsToDo() {
  const part = section("What should I do?", `Call these ${number(plan.sheet.length)} leads from the top, once each, and plan again from tomorrow's log. Drop a lead after so many more fruitless calls.`);
  const has = key => plan.sheet.some(row => row[key] != null);
  table(part, plan.sheet.map((row, i) => ({ ...row, place: i + 1 })), [
    ["#", row => row.place, number], ["Lead", row => row.lead], ["Stage", row => row.stage], ["Calls there", row => row.calls, number], ["Action", row => row.action],
    ["Chance", row => row.chance, percent], ["Drop after", row => row.dropAfter, calls => calls == null ? "never" : `${calls} more`],
    ...has("value") ? [["Value", row => row.value, value => value == null ? "" : number(value)]] : [], ...has("group") ? [["Group", row => row.group ?? ""]] : [],
    ...Object.keys(plan.sheet[0]?.details ?? {}).map(name => [name, row => row.details?.[name] ?? ""]),
  ]);
}

function whyLeads() {
  const part = section("Why?", "Each chart follows the leads that have just come to a stage. Where its curves flatten, further calls win little, and the budget earns more on another lead.");
  gallery(part, "grid small", plan.funnel, 9, (grid, stage) => {
    const line = (label, shares, name) => ({ label, data: [0, ...shares].map((y, x) => ({ x, y })), borderColor: colour(name), backgroundColor: colour(name), pointRadius: 0, pointHitRadius: 8 });
    chart(grid, shorten(stage.stage, 30), `${number(stage.leads)} open leads; ${number(stage.calls)} calls seen`, 210, {
      type: "line", data: { datasets: [line("moved on", stage.movedOn, "plan"), line("lost or set back", stage.lost, "mark")] },
      options: { plugins: legend, scales: { x: axis("by call", number, { min: 0, max: stage.movedOn.length }), y: axis("", percent, { min: 0, max: 1 }) } },
    });
  });
}

function raceToDo() {
  section("What should I do?", `${plan.race} 'allot next' or 'allot run' says which trial to train and for how long.`);
}

function whyRace() {
  section("Why?", "A first step is cheap, and it shows which trials are hopeless. After that, a trial earns more steps by a good rank or a steep slope, and loses them"
    + " by its distance from the leader, which counts for more as the budget runs out.");
}

function whyJobs() {
  const part = section("Why?", "Each curve is the chance of having finished by a given time. Where it flattens, waiting buys little, and the time earns more on another job.");
  gallery(part, "grid small", plan.groups, 9, (grid, group) => {
    const points = group.times.length ? group.times.map((x, i) => ({ x, y: group.chances[i] })) : [{ x: plan.budget, y: 0 }];
    const isWide = points.length > 1 && points[0].x > 0 && points.at(-1).x > 50 * points[0].x;
    const rounds = data.seconds ? [0.001, 0.01, 0.1, 1, 10, 60, 600, 3600, 86400] : Array.from({ length: 25 }, (_, power) => 10 ** (power - 9));
    const powers = { afterBuildTicks: scale => { scale.ticks = rounds.filter(value => value >= scale.min && value <= scale.max).map(value => ({ value })); } };
    chart(grid, shorten(group.name, 30), `${number(group.started)} of ${number(group.jobs)} run${group.started && group.timeout == null ? ", with no timeout" : ""}`, 170, {
      type: "line",
      data: { datasets: [{ data: isWide ? points : [{ x: 0, y: 0 }, ...points], stepped: "before", borderColor: colour(group.started ? "plan" : "other"), borderWidth: 2.5, clip: 4, pointRadius: 0, pointHitRadius: 8 }] },
      options: { layout: { padding: { top: 16 } }, scales: { x: isWide ? axis("", time, { type: "logarithmic", ...powers }) : timeAxis("", 1.05 * (points.at(-1)?.x ?? 0)), y: axis("", percent, { min: 0, max: 1 }) } },
      plugins: [marks({ at: group.timeout, label: `give up at ${time(group.timeout ?? 0)}`, colour: "mark" })],
    });
  });
}

function whyArms() {
  const part = section("Why?", "What the plan does with an arm that reaches a state at a given time. Blue: it is played on. Orange: it is left for good. Grey: either, depending on the other arms. Blank: it does not happen.");
  const shade = share => colour(share > 2 / 3 ? "plan" : share < 1 / 3 ? "mark" : "other");
  gallery(part, plan.maps.length > 1 ? "grid" : "", plan.maps, 4, (grid, map) => {
    const step = plan.budget / map.states[0].played.length, names = map.states.map(state => state.name);
    const cells = map.states.flatMap(state => state.played.map((played, period) => ({ x: [period * step, (period + 0.94) * step], y: state.name, share: played / (played + state.dropped[period]) })))
      .filter(cell => cell.share >= 0);
    chart(grid, shorten(map.name, 60), "Play on or drop", 60 + (names.length > 30 ? 14 : 24) * names.length, {
      type: "bar",
      data: { datasets: [{ data: cells, backgroundColor: cells.map(cell => shade(cell.share)), barPercentage: 1, categoryPercentage: 0.88, grouped: false }] },
      options: {
        indexAxis: "y", scales: { x: timeAxis("time at which the state is reached", plan.budget, { max: plan.budget }), y: labelAxis(names) },
        plugins: { tooltip: { callbacks: { label: ({ raw }) => `played on ${percent(raw.share)} of the time` } } },
      },
    });
  });
}

function moreBudget() {
  const part = section("What would more budget buy?", "Each point is a plan of its own.");
  const line = (label, key, name, more) => ({ label, data: plan.budgets.map(point => ({ x: point.budget, y: point[key] })), borderColor: colour(name), backgroundColor: colour(name), ...more });
  const grid = add(part, "div", { className: "grid" });
  chart(grid, `${capitalised(noun)} against budget`, "What the plan expects, and the most that any strategy could", 280, {
    type: "line",
    data: { datasets: [line("expected", "value", "plan"), line("bound", "bound", "mark", { borderDash: [5, 4], borderWidth: 1.5, pointRadius: 0 })] },
    options: { layout: { padding: { top: 16 } }, plugins: { legend: { display: true, position: "bottom", labels: { boxWidth: 12 } } }, scales: { x: timeAxis("budget", plan.budgets.at(-1).budget), y: axis(noun, number) } },
    plugins: [marks({ at: plan.budget, label: "this plan", colour: "ink" })],
  });
  table(grid, plan.budgets, [["Budget", point => point.budget, time], ["Expected", point => point.value, number], ["Bound", point => point.bound, number],
    ["Change", point => point.value - plan.value, change => change ? `${change > 0 ? "+" : "−"}${number(Math.abs(change))}` : "this plan"]]);
}

heading();
(data.run ? whatHappened : outcome)();
const parts = !plan ? [] : plan.order ? [jobsToDo, plan.methods ? whyMethods : whyJobs, moreBudget] : plan.course ? [splitToDo, whySplit, moreBudget] : plan.sheet ? [leadsToDo, whyLeads, moreBudget] : plan.race ? [raceToDo, whyRace, moreBudget] : [armsToDo, whyArms, moreBudget];
// With no history, all that is known is what really happened.
(data.isGuess ? parts.slice(0, 1) : parts).forEach(draw => draw());
