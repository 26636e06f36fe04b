// The lecture page's keys, its Play button and its downloads.

const PAUSE = 1500, BRISK = 300, SLOW_ROUNDS = 10;  // milliseconds between steps; a long run goes on by whole rounds
const KEYS = { ArrowRight: "step", ArrowDown: "step", " ": "step", PageDown: "step", ArrowLeft: "back", ArrowUp: "back", PageUp: "back" };
let playing = null, byPointer = false;

function pause() {
  playing = null;
  document.body.classList.remove("playing");
}

// The next step is asked for only when the last has come, so a slow firm piles up no requests.
async function play(action) {
  const run = playing = {}, transport = () => document.querySelector(".transport:not([data-over])");
  document.body.classList.add("playing");
  while (playing === run && transport()) {
    const brisk = action === "step" && transport().dataset.shown >= SLOW_ROUNDS;
    if (!await act([brisk ? "next_round" : action]) || document.querySelector("header .problem")) break;
    if (action === "step" && transport()) await new Promise(resolve => setTimeout(resolve, brisk ? BRISK : PAUSE));
  }
  if (playing === run) pause();
}

document.addEventListener("click", event => {
  const { play: action, save, act: request } = event.target.closest("button")?.dataset ?? {};
  if (action) playing && action === "step" ? pause() : play(action);
  else if (request && !request.startsWith('["show"')) pause();
  if (save) Object.assign(document.createElement("a"), { href: `${document.body.dataset.save}&kind=${save}`, download: "" }).click();
});

document.addEventListener("keydown", event => {
  byPointer = false;
  if (event.key === "Escape") document.querySelector(".upload").open = false;
  if (!KEYS[event.key] || event.altKey || event.ctrlKey || event.metaKey || !document.querySelector(".transport")) return;
  // A clicker works wherever the focus is. The other keys belong to the control that has it.
  const taken = event.target.matches(event.key === " " ? "input, select, button, summary" : "input, select");
  if (taken && !event.key.startsWith("Page")) return;
  event.preventDefault();
  pause();
  if (!(event.repeat && document.querySelector("[aria-busy]"))) act([KEYS[event.key]]);
});

document.addEventListener("pointerdown", () => byPointer = true);
document.addEventListener("change", ({ target }) => byPointer && target.matches("select, [type=range]") && target.blur());
document.addEventListener("input", ({ target }) => {
  if (target.matches(".slider [type=range]")) target.parentNode.querySelector("[type=number]").value = target.value;
});
