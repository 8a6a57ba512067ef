// Lights the diagrams from the element #flow, whose format diagrams/mod.rs describes.

const flow = JSON.parse(byId("flow")?.textContent ?? "null");

/** What flows in the scan that the move before this position belongs to. */
function frameAt(player, at) {
  if (at === 0) return [];
  const recorded = flow.runs[data.runs.indexOf(player.run)];
  if (recorded) return flow.frames[recorded[player.scans[at - 1] + (player.moves[at - 1].scans || 1)]];
  let first = at - 1;
  while (player.moves[first - 1]?.scans === 0) first -= 1;
  return flow.frames[flow.states[stateAfter(player.run.moves.slice(0, first + 1))]];
}

function showFlow(player, at) {
  if (!flow) return;
  const frame = frameAt(player, at) ?? [];
  for (const part of all("[data-slot]")) {
    const reading = frame[part.dataset.slot];
    part.classList.toggle("on", reading === true);
    if (part.matches("text")) part.textContent = typeof reading === "string" ? reading : "";
  }
  for (const step of all(".diagram .step")) {
    step.classList.toggle("on", step.querySelector(".value").textContent === "true");
  }
  const entered = document.querySelector(".diagram .step.on.changed");
  reveal(entered?.closest(".paper"), entered);
}
