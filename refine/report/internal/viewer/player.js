
// The controls: which trace, which slot, which step.

// Waived breaches are worth a stop only in a slot that has no others.
function stopsOf(timeline) {
  const broken = timeline.breaches.filter((breach) => !breach.waived);
  return broken.length ? broken : timeline.breaches;
}

class Player {
  constructor(article) {
    const data = article.querySelector(".timelines");
    this.timelines = JSON.parse(data.textContent).map((timeline) => ({ initial: [], breaches: [], ...timeline }));
    this.specs = [...article.querySelectorAll(".spec")].map((spec) => spec.textContent);
    this.unfolded = new Set();
    data.after(document.getElementById("player").content.cloneNode(true));
    this.part = (name) => article.querySelector(`.player .${name}`);
    if (article.dataset.ballot) {
      const word = article.dataset.slot;
      this.part("toolbar label").firstChild.textContent = `${word.charAt(0).toUpperCase()}${word.slice(1)} `;
      this.part("keys").lastChild.textContent = ` other ${word}`;
      this.part("gloss").textContent = this.part("gloss").textContent.replace("ballot", () => article.dataset.ballot);
    }

    for (const timeline of this.timelines) {
      const broken = timeline.breaches.find((breach) => !breach.waived);
      this.part("slots").append(html("option", {}, clip(timeline.slot, 24) + (broken ? `: ${broken.rule}` : "")));
    }
    this.part("slots").addEventListener("change", (event) => this.open(event.target.selectedIndex));
    this.part("scrubber").addEventListener("input", (event) => this.go(event.target.valueAsNumber - 1));
    for (const button of article.querySelectorAll("[data-key]")) {
      button.addEventListener("click", () => this.press(button.dataset.key));
    }
    this.open(0);
    article.querySelectorAll(".levels .where").forEach((where, level) => this.linkLevel(where, level));
  }

  // Makes a level's failing line a link to that step, if some slot here has it.
  linkLevel(where, level) {
    for (const [slot, { breaches, moments }] of this.timelines.entries()) {
      const breach = breaches.find((b) => b.level === level && !b.waived && moments[b.at].where === where.textContent);
      if (!breach) continue;
      where.replaceChildren(link(where.textContent, () => {
        this.open(slot);
        this.go(breach.at, breach);
      }));
      return;
    }
  }

  open(slot) {
    this.slot = Math.min(Math.max(slot, 0), this.timelines.length - 1);
    this.timeline = this.timelines[this.slot];
    const { moments, omitted } = this.timeline;
    const [first] = stopsOf(this.timeline);
    this.part("slots").selectedIndex = this.slot;
    this.part("scrubber").max = moments.length;
    this.part("omitted").textContent = omitted ? `Earlier steps left out: ${omitted}. The states hold only what the steps shown touch.` : "";
    this.part("toolbar").querySelector("[data-key=v]").disabled = !first;
    this.diagram = new Diagram(this.part("diagram"), this.timeline, (at) => this.go(at));
    this.breach = first;
    this.go(first ? first.at : moments.length - 1);
  }

  // The breach on show stays while one looks around, until a step has its own.
  go(step, breach) {
    const { timeline } = this;
    const at = Math.min(Math.max(step, -1), timeline.moments.length - 1);
    this.at = at;
    this.breach = breach ?? timeline.breaches.find((b) => b.at === at) ?? this.breach;
    this.part("scrubber").value = at + 1;
    this.diagram.show(at, this.breach);
    this.drawCaption();
    if (this.breach) this.drawWhy();
    else this.part("why").replaceChildren();
    const redraw = () => this.go(this.at, this.breach);
    this.part("states").replaceChildren(...this.specs.map((spec, level) => drawLevel(timeline, spec, level, at, this.unfolded, redraw)));
  }

  drawCaption() {
    const { moments } = this.timeline;
    const moment = moments[this.at];
    const position = moment ? `, ${moment.inferred ? "implied by " : ""}${moment.where}` : "";
    this.part("caption").replaceChildren(
      html("span", {}, `Step ${this.at + 1} of ${moments.length}${position}`), html("b", {}, moment?.text ?? "Before the first step"));
  }

  drawWhy() {
    const { breach } = this;
    const moment = this.timeline.moments[breach.at];
    const action = moment.effects[breach.level].action ?? "this step";
    const clues = (breach.evidence ?? []).map((clue) => html("li", {},
      clue.at < 0 ? html("span", {}, clue.where) : link(clue.where, () => this.go(clue.at, breach)),
      html("span", {}, clue.text), html("i", {}, clue.note ? `← ${clue.note}` : "")));
    const why = this.part("why");
    why.className = `why ${toneOf(breach)}`;
    why.replaceChildren(
      html("div", {},
        html("h3", {}, `${moment.where}: ${action} breaks ${this.specs[breach.level]} rule ${breach.rule}${breach.waived ? " (waived)" : ""}`),
        html("p", {}, breach.message)),
      html("ol", {}, clues));
  }

  nextBreach() {
    const stops = stopsOf(this.timeline);
    const onIt = this.breach?.at === this.at && stops.includes(this.breach);
    const next = (onIt ? stops[stops.indexOf(this.breach) + 1] : stops.find((breach) => breach.at > this.at)) ?? stops[0];
    if (next) this.go(next.at, next);
  }

  // Reports whether the key is one of the player's.
  press(key) {
    switch (key) {
      case "ArrowLeft": this.go(this.at - 1); break;
      case "ArrowRight": this.go(this.at + 1); break;
      case "Home": this.go(-1); break;
      case "End": this.go(Infinity); break;
      case "[": this.open(this.slot - 1); break;
      case "]": this.open(this.slot + 1); break;
      case "v": case "V": this.nextBreach(); break;
      default: return false;
    }
    return true;
  }
}

const articles = [...document.querySelectorAll("article")];
const players = new Map();
let player;

// Shows the trace that the address names, or else the first that did not pass.
function showTrace() {
  const shown = articles.find((article) => `#${article.id}` === location.hash)
    ?? articles.find((article) => article.dataset.outcome !== "pass") ?? articles[0];
  for (const article of articles) article.hidden = article !== shown;
  for (const entry of document.querySelectorAll("nav a")) entry.ariaCurrent = entry.hash === `#${shown.id}`;
  if (shown?.querySelector(".timelines") && !players.has(shown)) players.set(shown, new Player(shown));
  player = players.get(shown);
}

addEventListener("hashchange", showTrace);
addEventListener("keydown", (event) => {
  // Many keyboards need AltGr or Option for a bracket.
  const shortcut = event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(event.key));
  if (!shortcut && player?.press(event.key)) event.preventDefault();
});
showTrace();
