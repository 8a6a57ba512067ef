// Steps through the traces in the element #runs, whose format player.rs describes.
// Names come from the user's files, so they reach the page through `textContent` only.
"use strict";

const PLAY_MILLISECONDS = 600;
const LEAST_FITTED_ZOOM = 0.6;

const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const grouped = (number) => number.toLocaleString("en-US");
const data = JSON.parse(byId("runs").textContent);

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function shortened(text, length) {
  const letters = [...text];
  return letters.length > length ? letters.slice(0, length - 1).join("") + "…" : text;
}

/** Gives the class to these elements alone. */
function mark(name, elements) {
  all(`.${name}`).forEach((old) => old.classList.remove(name));
  elements.forEach((marked) => marked?.classList.add(name));
}

/** Scrolls a pane, and never the page, until the element shows. */
function reveal(pane, target) {
  if (!pane || !target) return;
  const [outer, inner] = [pane.getBoundingClientRect(), target.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    pane.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  }
  if (inner.left < outer.left || inner.right > outer.right) {
    pane.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

function setUpZoom(svg) {
  const { width, height } = svg.viewBox.baseVal;
  const fitted = () => Math.min(1.25, (byId("picture").clientWidth - 2) / width);
  let zoom;
  const set = (wanted) => {
    zoom = Math.min(4, wanted);
    Object.assign(svg.style, { width: `${width * zoom}px`, height: `${height * zoom}px` });
  };
  byId("zoom-in").onclick = () => set(zoom * 1.25);
  byId("zoom-out").onclick = () => set(zoom / 1.25);
  byId("zoom-fit").onclick = () => set(fitted());
  set(Math.max(LEAST_FITTED_ZOOM, fitted()));
}

/** The tokens, after these moves, of each place that some trace changes. */
function markingAfter(moves) {
  const marking = new Map();
  for (const changes of [data.initial, ...moves.map((move) => move.changes)]) {
    for (const [place, rank, colour, count] of changes) {
      if (!marking.has(place)) marking.set(place, new Map());
      marking.get(place).set(colour, { rank, colour, count });
    }
  }
  return marking;
}

function showTokens(place, colours, parts) {
  const tokens = [...colours.values()].filter((token) => token.count !== "0");
  tokens.sort((a, b) => a.rank - b.rank);
  const total = tokens.reduce((sum, token) => sum + BigInt(token.count), 0n);
  const list = tokens.map(({ colour, count }) => (count === "1" ? colour : `${count}'${colour}`));
  const text = list.join(", ");
  for (const part of parts) {
    const set = (selector, content) => all(selector, part).forEach((e) => (e.textContent = content));
    part.classList.toggle("single", total === 1n);
    set(".count", total === 0n ? "" : total === 1n ? "●" : total);
    set(".colours", shortened(text, data.colours_length));
    set("td", data.plain.includes(place) ? total : shortened(text, data.cell_length) || "empty");
  }
}

function describe(move) {
  if (move.transition !== undefined) return [move.name, move.binding];
  const scans = move.scans ? `${grouped(move.scans)} scans, ` : "";
  return ["…", `${scans}${grouped(move.steps)} steps folded`];
}

class Player {
  constructor() {
    this.placeParts = new Map(data.changing.map((id) => [id, all(`[data-place="${id}"]`)]));
    const actions = {
      first: () => this.go(0),
      back: () => this.go(this.at - 1),
      next: () => this.go(this.at + 1),
      last: () => this.go(this.moves.length),
      "scan-back": () => this.goScan(-1),
      "scan-next": () => this.goScan(1),
      play: () => (this.timer ? this.pause() : this.play()),
    };
    for (const [id, action] of Object.entries(actions)) byId(id)?.addEventListener("click", action);
    document.addEventListener("keydown", (event) => this.press(event));
    byId("slider").oninput = (event) => this.go(Number(event.target.value));
    byId("choice").onchange = (event) => this.choose(Number(event.target.value));
    for (const button of all("button[data-run]")) {
      button.onclick = () => {
        this.choose(Number(button.dataset.run));
        byId("player").scrollIntoView();
      };
    }
    for (const column of all(".column")) {
      column.onclick = () => this.go(this.steps.findIndex((n) => n >= Number(column.dataset.end)));
    }
    this.choose(Number(byId("choice").value));
  }

  press(event) {
    const plain = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last", p: "play" };
    const shifted = { ArrowLeft: "scan-back", ArrowRight: "scan-next" };
    const button = byId((event.shiftKey ? shifted : plain)[event.key]);
    if (!button || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    button.click();
  }

  choose(index) {
    this.run = data.runs[index];
    this.moves = this.run.moves.map((move) => data.moves[move]);
    // The steps taken and the scans finished at each position of the player.
    [this.steps, this.scans] = [[0], [0]];
    for (const move of this.moves) {
      this.steps.push(this.steps.at(-1) + move.steps);
      this.scans.push(this.scans.at(-1) + move.scans);
    }
    this.loop = this.steps.indexOf(this.run.loop_start);
    all(".run").forEach((run, at) => (run.hidden = at !== index));
    this.columns = all(".column", all(".run")[index]);
    byId("choice").value = index;
    byId("slider").max = this.moves.length;
    this.items = [element("li", "initial marking"), ...this.moves.map((_, at) => this.item(at))];
    this.items.forEach((item, at) => (item.onclick = () => this.go(at)));
    byId("steps").replaceChildren(...this.items);
    this.go(0);
  }

  item(at) {
    const [name, detail] = describe(this.moves[at]);
    const item = element("li", "");
    item.append(element("span", grouped(this.steps[at + 1])), ` ${name} `, element("span", detail));
    item.classList.toggle("loop", this.loop >= 0 && at >= this.loop);
    item.classList.toggle("loop-start", at === this.loop);
    return item;
  }

  go(at) {
    this.pause();
    this.show(Math.max(0, Math.min(at, this.moves.length)));
  }

  goScan(direction) {
    let at = this.at + direction;
    while (this.moves[at - 1]?.scans === 0) at += direction;
    this.go(at);
  }

  play() {
    if (this.at === this.moves.length) this.show(0);
    byId("play").textContent = "Pause";
    this.timer = setInterval(() => {
      if (this.at < this.moves.length) this.show(this.at + 1);
      else if (this.run.closes) this.show(this.loop + 1);
      else this.pause();
    }, PLAY_MILLISECONDS);
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    byId("play").textContent = "Play";
  }

  show(at) {
    this.at = at;
    const move = this.moves[at - 1];
    const marking = markingAfter(this.moves.slice(0, at));
    this.placeParts.forEach((parts, place) => showTokens(place, marking.get(place) ?? [], parts));
    const column = this.columns.find((column) => Number(column.dataset.end) >= this.steps[at]);
    const fired = all(`[data-transition="${move?.transition}"]`);
    mark("fired", fired);
    mark("changed", (move?.changes ?? []).flatMap(([place]) => this.placeParts.get(place)));
    mark("current", [this.items[at], column]);
    reveal(byId("picture"), fired.at(-1));
    reveal(byId("steps"), this.items[at]);
    reveal(column?.closest(".wide"), column);
    byId("slider").value = at;
    all("#first, #back, #scan-back").forEach((button) => (button.disabled = at === 0));
    all("#last, #next, #scan-next").forEach((b) => (b.disabled = at === this.moves.length));
    this.showStatus(at, move);
  }

  showStatus(at, move) {
    const scan = move && this.columns.length ? `, scan ${grouped(this.scans[at - 1] + (move.scans || 1))}` : "";
    const where = `Step ${grouped(this.steps[at])} of ${grouped(this.steps.at(-1))}${scan}: `;
    const what = move ? describe(move).join(" ").trim() : "the initial marking";
    const loop = this.loop >= 0 && at > this.loop ? " · in the loop" : "";
    const ending = at === this.moves.length && this.run.ending ? ` · ${this.run.ending}` : loop;
    byId("status").replaceChildren(element("b", where), what + ending);
  }
}

document.body.classList.add("scripted");
all("#picture svg").forEach(setUpZoom);
if (data.runs.length > 0) new Player();
