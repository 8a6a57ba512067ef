// The token game, on the reachability graph that the page holds. A move is known by its number.

/** The marking that these moves lead to. It is undefined without a graph, and after a fold. */
function stateAfter(numbers) {
  const follow = (state, number) => data.graph[state]?.find(([move]) => move === number)?.[1];
  return data.graph.length > 0 ? numbers.reduce(follow, 0) : undefined;
}

/** The moves of a shortest run. Markings are numbered breadth-first, so the first way in is one. */
function wayTo(state) {
  const way = [];
  while (state > 0) {
    const leadsHere = ([, target]) => target === state;
    const from = data.graph.findIndex((edges) => edges.some(leadsHere));
    way.unshift(data.graph[from].find(leadsHere)[0]);
    state = from;
  }
  return way;
}

/** Offers what can fire, and tells the player what the reader chose. */
class Game {
  constructor(player) {
    this.player = player;
    this.offered = [];
    for (const shape of all("#picture .transition, #picture tr[data-transition]")) {
      shape.addEventListener("click", (event) => this.pick(Number(shape.dataset.transition), event));
    }
    for (const shape of all("[data-state]")) {
      shape.onclick = () => player.follow(wayTo(Number(shape.dataset.state)));
    }
    document.addEventListener("click", () => (byId("menu").hidden = true), { capture: true });
  }

  button(number, withName) {
    const { name, binding } = data.moves[number];
    const button = element("button", withName ? `${name} ` : "");
    button.append(element("span", binding));
    button.onclick = () => this.player.fire(number);
    return button;
  }

  /** A transition with several bindings asks which. */
  pick(transition, event) {
    const choices = this.offered.filter((number) => data.moves[number].transition === transition);
    if (choices.length === 1) this.player.fire(choices[0]);
    if (choices.length <= 1) return;
    const menu = byId("menu");
    menu.replaceChildren(...choices.map((number) => this.button(number, false)));
    menu.hidden = false;
    const left = Math.min(event.clientX, document.documentElement.clientWidth - menu.offsetWidth - 8);
    Object.assign(menu.style, { left: `${left + scrollX}px`, top: `${event.pageY}px` });
  }

  show(state) {
    byId("menu").hidden = true;
    this.offered = (data.graph[state] ?? []).map(([move]) => move);
    const transitions = new Set(this.offered.map((number) => data.moves[number].transition));
    const shapes = all("#picture .transition, #picture tr[data-transition]");
    mark("enabled", shapes.filter((shape) => transitions.has(Number(shape.dataset.transition))));
    mark("here", all(`[data-state="${state}"]`));
    const none = state === undefined ? "not known after folded steps" : "nothing";
    const buttons = this.offered.map((number) => this.button(number, true));
    byId("enabled").replaceChildren(...(buttons.length > 0 ? buttons : [element("p", none)]));
  }
}
