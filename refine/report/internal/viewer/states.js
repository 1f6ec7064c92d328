
// Every level's state after a step, side by side.

// Of a variable's facts that a step leaves alone, the newest are shown.
const FACTS_SHOWN = 6;
// A variable with a longer fact is a log, a fact to a row. The others are sorted.
const SHORT_FACT = 20;
// Columns share the page by their longest fact, counted up to this length.
const WIDEST_COLUMN = 56;

const naturally = new Intl.Collator("en", { numeric: true }).compare;

function factsOf(state) {
  return new Map(Object.entries(state ?? {}));
}

// A level's variables after a step, each with its facts from oldest to newest.
// Variables that only later steps touch are there too, so that rows stay put.
function stateAfter(timeline, level, at) {
  const state = new Map();
  const apply = (changes, method, due) => {
    for (const [variable, facts] of factsOf(changes)) {
      if (!state.has(variable)) state.set(variable, new Set());
      if (due) facts.forEach((fact) => state.get(variable)[method](fact));
    }
  };
  apply(timeline.initial[level], "add", true);
  timeline.moments.forEach((moment, i) => {
    apply(moment.effects?.[level]?.removed, "delete", i <= at);
    apply(moment.effects?.[level]?.added, "add", i <= at);
  });
  return state;
}

// The longest fact that each of a level's variables ever has in a timeline.
function widthsOf(timeline, level) {
  const widths = new Map();
  for (const state of [timeline.initial[level], ...timeline.moments.map((moment) => moment.effects?.[level]?.added)]) {
    for (const [variable, facts] of factsOf(state)) widths.set(variable, Math.max(widths.get(variable) ?? 0, longest(facts)));
  }
  return widths;
}

function drawVariable({ name, facts, long, blank }, effect, unfolded, toggle) {
  const added = new Set(factsOf(effect.added).get(name));
  const removed = new Set(factsOf(effect.removed).get(name));
  const kept = [...facts].filter((fact) => !added.has(fact));
  const older = kept.length > FACTS_SHOWN + 1 ? kept.length - FACTS_SHOWN : 0;
  const shown = [...kept.slice(unfolded ? 0 : older), ...removed, ...added];
  if (!long) shown.sort(naturally);
  const items = shown.map((fact) => {
    const item = html("li", {}, fact);
    item.classList.toggle("added", added.has(fact));
    item.classList.toggle("removed", removed.has(fact));
    return item;
  });
  return html("div", { class: long ? "variable log" : "variable" },
    html("h4", {}, name, " ", older ? link(unfolded ? "(hide older)" : `(${older} older)`, toggle) : []),
    html("ul", {}, items.length ? items : html("li", { class: "empty" }, blank)));
}

function link(text, act) {
  const button = html("button", { class: "link" }, text);
  button.addEventListener("click", act);
  return button;
}

// unfolded holds the variables that show all their facts; redraw follows a change to it.
function drawLevel(timeline, spec, level, at, unfolded, redraw) {
  const effect = timeline.moments[at]?.effects?.[level] ?? {};
  const breaches = timeline.breaches.filter((breach) => breach.level === level);
  const here = breaches.find((breach) => breach.at === at);
  const earlier = breaches.find((breach) => breach.at < at && !breach.waived);
  const heading = html("h3", {}, spec);
  if (here) {
    heading.append(html("span", { class: "action", title: here.message }, `${effect.action ?? "step"} breaks ${here.rule}${here.waived ? " (waived)" : ""}`));
  } else if (at >= 0) {
    heading.append(html("span", { class: effect.action ? "action" : "action stutter" }, effect.action ?? "no change"));
  }
  if (earlier) heading.append(html("span", { class: "stopped" }, `failed at ${timeline.moments[earlier.at].where}`));

  const state = stateAfter(timeline, level, at);
  const widths = widthsOf(timeline, level);
  const blank = timeline.omitted ? "nothing from the steps shown" : "empty";
  const isLong = (name) => widths.get(name) > SHORT_FACT;
  const variables = [...state.keys()].sort((a, b) => isLong(a) - isLong(b) || naturally(a, b)).map((name) => {
    const key = `${level} ${name}`;
    return drawVariable({ name, facts: state.get(name), long: isLong(name), blank }, effect, unfolded.has(key), () => {
      if (!unfolded.delete(key)) unfolded.add(key);
      redraw();
    });
  });
  const column = html("section", { class: here ? `state ${toneOf(here)}` : "state" }, heading, variables);
  column.style.flexGrow = Math.min(Math.max(SHORT_FACT, ...widths.values()), WIDEST_COLUMN) + 4;
  return column;
}

function toneOf(breach) {
  return breach.waived ? "waived" : "broken";
}
