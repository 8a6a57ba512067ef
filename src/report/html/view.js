// Shows markings, pictures and source lines from the element #runs, whose format player.rs describes.
// Names come from the user's files, so they reach the page through `textContent` only.
"use strict";

const MOST_FITTED_ZOOM = 1.25;
const MOST_ZOOM = 4;
const SCROLL_BAR = 18;
const EDGE = 8;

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

/** A picture stays whole in view, whatever the window does, until the reader zooms. */
function setUpZoom(svg) {
  const paper = svg.parentElement;
  let [zoom, fitted] = [1, true];
  const apply = () => {
    const { width, height } = svg.viewBox.baseVal;
    const room = paper.classList.contains("strip")
      ? [paper.offsetWidth - SCROLL_BAR, Infinity]
      : [paper.offsetWidth - 2, parseFloat(getComputedStyle(paper).maxHeight) - 2];
    // A diagram is read from top to bottom, so only its width has to fit.
    if ("tall" in svg.dataset) room[1] = Infinity;
    if (fitted && room[0] > 0) zoom = Math.min(MOST_FITTED_ZOOM, room[0] / width, room[1] / height);
    Object.assign(svg.style, { width: `${width * zoom}px`, height: `${height * zoom}px` });
  };
  for (const button of all("[data-zoom]", paper.parentElement)) {
    button.onclick = () => {
      const factor = Number(button.dataset.zoom);
      // From far out, the first click goes straight to a size that can be read.
      const least = factor > 1 ? 0.5 : 0;
      [zoom, fitted] = [Math.min(MOST_ZOOM, Math.max(least, zoom * factor)), factor === 0];
      apply();
    };
  }
  addEventListener("resize", apply);
  svg.addEventListener("widen", apply);
  paper.closest("details")?.addEventListener("toggle", apply);
  apply();
}

/** A net is laid out for its initial marking, so a later list of colours may pass its edge. */
function widenToContent(svg) {
  if (!svg) return;
  const [view, drawn] = [svg.viewBox.baseVal, svg.getBBox()];
  const [left, right] = [view.x - drawn.x, drawn.x + drawn.width - view.x - view.width].map(
    (beyond) => (drawn.width > 0 && beyond > 1 ? beyond + EDGE : 0),
  );
  if (left + right === 0) return;
  view.x -= left;
  view.width += left + right;
  svg.dispatchEvent(new Event("widen"));
}

/** Marks the lines that the scan around this position takes, and those of the step before it. */
function showLines(moves, at) {
  const fired = (move) => move.last_scan ?? [move.transition];
  const lines = (some) => some.flatMap(fired).flatMap((transition) => data.lines[transition] ?? []);
  const rows = (numbers) => numbers.map((line) => document.querySelector(`[data-line="${line}"]`));
  let [first, end] = [at, at];
  if (at > 0) {
    for (first = at - 1; moves[first - 1]?.scans === 0; ) first -= 1;
    while (end < moves.length && moves[end - 1].scans === 0) end += 1;
  }
  mark("taken", rows(lines(moves.slice(first, end))));
  const now = rows(data.lines[moves[at - 1]?.transition] ?? []);
  mark("running", now);
  reveal(byId("source"), (now.at(-1) ?? all(".taken")[0] ?? all(".reading")[0])?.closest("div"));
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
    set("td, .value", data.plain.includes(place) ? total : shortened(text, data.cell_length) || "empty");
  }
}

function describe(move) {
  if (move.transition !== undefined) return [move.name, move.binding];
  const scans = move.scans ? `${grouped(move.scans)} scans, ` : "";
  return ["…", `${scans}${grouped(move.steps)} steps folded`];
}

