// Steps through the traces, and through the run that the reader makes in the token game.

const PLAY_MILLISECONDS = 600;

class Player {
  constructor() {
    this.placeParts = new Map(data.changing.map((id) => [id, all(`[data-place="${id}"]`)]));
    if (data.graph.length > 0) {
      this.game = new Game(this);
      data.runs.push({ moves: [], loop_start: null });
    }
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
    this.columns = all(".run:not([hidden]) .column");
    byId("choice").value = index;
    byId("slider").max = this.moves.length;
    this.items = [element("li", "initial marking"), ...this.moves.map((_, at) => this.item(at))];
    this.items.forEach((item, at) => (item.onclick = () => this.go(at)));
    byId("steps").replaceChildren(...this.items);
    this.go(0);
  }

  /** Makes these moves the reader's own run, and goes to its end. */
  follow(moves) {
    data.runs.at(-1).moves = moves;
    this.choose(data.runs.length - 1);
    this.go(moves.length);
  }

  /** The reader's run branches off wherever the player stands, in a trace too. */
  fire(move) {
    this.follow([...this.run.moves.slice(0, this.at), move]);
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
    widenToContent(document.querySelector("#picture > svg"));
    const column = this.columns.find((column) => Number(column.dataset.end) >= this.steps[at]);
    const fired = all(`[data-transition="${move?.transition}"]`);
    mark("fired", fired);
    mark("changed", (move?.changes ?? []).flatMap(([place]) => this.placeParts.get(place)));
    mark("current", [this.items[at], column]);
    reveal(byId("picture"), fired.at(-1));
    reveal(byId("steps"), this.items[at]);
    reveal(column?.closest(".wide"), column);
    showLines(this.moves, at);
    showFlow(this, at);
    this.game?.show(stateAfter(this.run.moves.slice(0, at)));
    byId("slider").value = at;
    all("#first, #back, #scan-back").forEach((button) => (button.disabled = at === 0));
    all("#last, #next, #scan-next").forEach((b) => (b.disabled = at === this.moves.length));
    this.showStatus(at, move);
  }

  showStatus(at, move) {
    const scan = move && byId("scan-next") ? `, scan ${grouped(this.scans[at - 1] + (move.scans || 1))}` : "";
    const where = `Step ${grouped(this.steps[at])} of ${grouped(this.steps.at(-1))}${scan}: `;
    const what = move ? describe(move).join(" ").trim() : "the initial marking";
    const loop = this.loop >= 0 && at > this.loop ? " · in the loop" : "";
    const ending = at === this.moves.length && this.run.ending ? ` · ${this.run.ending}` : loop;
    byId("status").replaceChildren(element("b", where), what + ending);
  }
}

document.body.classList.add("scripted");
all(".paper > svg").forEach(setUpZoom);
if (data.runs.length > 0 || data.graph.length > 0) new Player();
