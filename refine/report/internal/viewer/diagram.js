// The space-time diagram of one slot: a lane per node, a column per step.

const AXIS_HEIGHT = 24;
const CHARACTER_WIDTH = 6.7;
const BALLOT_COLOURS = 6;
// Past this many lanes, a step shows only its type, and no grey lines.
const ROOMY_LANES = 12;

// Text goes in as text nodes only, so nothing from a trace can be markup.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) node.append(child);
  return node;
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function clip(text, most) {
  const characters = [...text];
  return characters.length > most ? characters.slice(0, most - 1).join("") + "…" : text;
}

function longest(texts) {
  return texts.reduce((most, text) => Math.max(most, text.length), 0);
}

class Diagram {
  constructor(frame, timeline, pick) {
    const { lanes, moments, breaches } = timeline;
    this.frame = frame;
    this.moments = moments;
    this.roomy = lanes.length <= ROOMY_LANES;
    this.laneHeight = this.roomy ? 52 : 26;
    const names = lanes.map((name) => clip(name, 18));
    this.gutter = Math.max(52, longest(names) * 7.3 + 24);
    const widest = longest(moments.flatMap((m) => [clip(m.type, 8), String(m.tick) + " "]));
    const room = frame.clientWidth - this.gutter - 16;
    this.pitch = Math.max(48, widest * CHARACTER_WIDTH + 18, Math.min(96, Math.floor(room / moments.length)));
    const width = Math.max(room, this.pitch * moments.length);
    const height = this.laneHeight * lanes.length + 6;

    const ballots = [...new Set(moments.map((m) => m.ballot).filter(Boolean))];
    this.steps = moments.map((m, at) => this.drawStep(at, ballots.indexOf(m.ballot), pick));
    this.ticks = moments.map((m, at) => svg("text", { x: this.x(at), y: 13 }, m.inferred ? `(${m.tick})` : String(m.tick || "")));
    for (const { at, waived } of breaches) {
      for (const node of [this.steps[at], this.ticks[at]]) node.classList.add(waived ? "waived" : "broken");
    }
    this.cursor = svg("rect", { class: "cursor", width: this.pitch, height, rx: 5 });
    this.proofs = svg("g", { class: "proofs" });
    const follows = this.roomy ? moments.flatMap((_, at) => (moments[at].answers ?? []).map((from) => this.drawLine(from, at))) : [];

    const unit = moments[0].where.startsWith("state ") ? "state" : "line";
    frame.replaceChildren(
      svg("svg", { class: "corner", width: this.gutter, height: AXIS_HEIGHT }, svg("text", { x: this.gutter - 10, y: 13 }, unit)),
      svg("svg", { class: "axis", width, height: AXIS_HEIGHT }, this.ticks),
      svg("svg", { class: "lanes", width: this.gutter, height },
        names.map((name, lane) => svg("text", { x: this.gutter - 10, y: this.y(lane) }, name, svg("title", {}, lanes[lane])))),
      svg("svg", { class: "plot", width, height, role: "img", "aria-label": "Steps by node, in the order logged" },
        this.cursor,
        lanes.map((_, lane) => svg("line", { class: "lane", x1: 0, x2: width, y1: this.y(lane), y2: this.y(lane) })),
        svg("g", { class: "follows" }, follows), this.proofs, this.steps));
  }

  x(at) { return (at + 0.5) * this.pitch; }

  y(lane) { return lane * this.laneHeight + 16; }

  drawStep(at, ballotIndex, pick) {
    const moment = this.moments[at];
    const type = clip(moment.type, 9);
    const half = (type.length * CHARACTER_WIDTH) / 2 + 7;
    const box = (name, margin) => svg("rect", {
      class: name, x: -half - margin, y: -9 - margin, width: 2 * (half + margin), height: 18 + 2 * margin, rx: 9 + margin,
    });
    const details = this.roomy ? [moment.ballot, moment.value].filter(Boolean) : [];
    const fits = Math.floor(this.pitch / 6.2);
    const detail = details.join(" ").length > fits ? clip(details[0], fits) : details.join(" ");
    const step = svg("g", { class: "moment", transform: `translate(${this.x(at)} ${this.y(moment.lane)})` },
      svg("title", {}, `${moment.where}: ${moment.text}`), box("ring", 3.5), box("pill", 0), svg("text", { class: "type" }, type),
      svg("text", { class: "detail", y: 21 }, detail));
    if (ballotIndex >= 0) step.classList.add(`ballot-${ballotIndex % BALLOT_COLOURS}`);
    step.classList.toggle("inferred", Boolean(moment.inferred));
    step.addEventListener("click", () => pick(at));
    return step;
  }

  // A line within one lane bows upwards, to stand clear of the lane itself.
  drawLine(from, to) {
    const [x1, x2] = [from, to].map((at) => this.x(at));
    const [y1, y2] = [from, to].map((at) => this.y(this.moments[at].lane));
    const bow = y1 === y2 && to - from > 1 ? 18 : 0;
    const middle = (x1 + x2) / 2;
    return svg("path", { d: `M${x1} ${y1}C${middle} ${y1 - bow} ${middle} ${y2 - bow} ${x2} ${y2}` });
  }

  // Puts the cursor on a step (-1 is before the first), and marks a breach's evidence.
  show(at, breach) {
    const cited = new Set((breach?.evidence ?? []).map((clue) => clue.at).filter((i) => i >= 0 && i !== breach.at));
    this.steps.forEach((step, i) => {
      step.classList.toggle("future", i > at);
      step.classList.toggle("cited", cited.has(i));
      this.ticks[i].classList.toggle("cited", cited.has(i));
    });
    this.proofs.replaceChildren(...[...cited].map((from) => this.drawLine(from, breach.at)));
    this.cursor.setAttribute("x", at * this.pitch);
    this.reveal(Math.max(at, 0));
  }

  reveal(at) {
    const { frame } = this;
    const within = (scroll, position, size, margin) => Math.min(Math.max(scroll, position + margin - size), position - margin);
    frame.scrollLeft = within(frame.scrollLeft, this.x(at), frame.clientWidth - this.gutter, 2.5 * this.pitch);
    frame.scrollTop = within(frame.scrollTop, this.y(this.moments[at].lane), frame.clientHeight - AXIS_HEIGHT, 60);
  }
}
