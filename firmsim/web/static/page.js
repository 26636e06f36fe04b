// Sends actions to the server, and shows the HTML that comes back. The pages of a class also ask for news.
// The other scripts are modules that run after this one, and call its `act`.

"use strict";

const page = document.getElementById("page"), links = document.body.dataset;
const toast = document.getElementById("toast"), offline = document.getElementById("offline");
const PATIENCE = 8000, RETRY = 1000, TOAST = 7000;  // milliseconds
const BEAT = Math.random();
const typing = new WeakSet();  // fields with something in them that has not been sent
let queue = Promise.resolve(), waiting = 0, sent = 0, pollTimer, toastTimer;

// Change only what differs, so that focus, scrolling and typing survive. An element with data-keep is left alone, and
// one with data-key is changed in place, until that attribute changes.
function morph(old, fresh) {
  const mark = node => node.nodeName + (node.dataset ? node.dataset.keep ?? node.dataset.key ?? "" : "");
  const wanted = [...fresh.childNodes];
  wanted.forEach((node, at) => {
    let here = old.childNodes[at];
    if (node.dataset?.keep) {
      const kept = [...old.childNodes].slice(at).find(each => mark(each) === mark(node));
      for (; kept && here !== kept; here = old.childNodes[at]) here.remove();
    }
    if (!here || mark(here) !== mark(node)) old.insertBefore(node, here ?? null);
    else if (node.nodeType !== Node.ELEMENT_NODE) here.nodeValue === node.nodeValue || (here.nodeValue = node.nodeValue);
    else if (!node.dataset.keep) update(here, node);
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function update(element, fresh) {
  const value = fresh.matches("input") ? fresh.getAttribute("value") : fresh.matches("select") ? fresh.value : null;
  for (const { name } of [...element.attributes]) if (!fresh.hasAttribute(name)) element.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  morph(element, fresh);
  const inUse = typing.has(element) && element === document.activeElement;
  if (value !== null && !inUse && element.value !== value) element.value = value;
}

function show(html) {
  const fresh = document.createElement("template");
  fresh.innerHTML = html;
  morph(page, fresh.content);
  shown();
}

function shown() {
  for (const clock of page.querySelectorAll("[data-seconds]")) clock.ends = Date.now() + 1000 * clock.dataset.seconds;
  tickClocks();
  document.dispatchEvent(new Event("shown"));
}

function tickClocks() {
  for (const clock of page.querySelectorAll("[data-seconds]")) {
    const left = Math.ceil("stopped" in clock.dataset ? clock.dataset.seconds : Math.max(clock.ends - Date.now(), 0) / 1000);
    clock.textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    clock.classList.toggle("late", left <= 10);
  }
}

function say(text) {
  clearTimeout(toastTimer);
  toast.textContent = text;
  toast.hidden = !text;
  toastTimer = setTimeout(() => toast.hidden = true, TOAST + 40 * text.length);
}

async function ask(address, options = {}, patient = false) {
  const stop = new AbortController(), timer = patient || setTimeout(() => stop.abort(), PATIENCE);
  try {
    const response = await fetch(address, { ...options, signal: stop.signal });
    if ([502, 503, 504].includes(response.status)) throw new Error("a proxy found no server");
    const text = await response.text();
    offline.hidden = true;
    return { status: response.status, text };
  } catch {
    offline.hidden = !links.view;
    return null;
  } finally {
    clearTimeout(timer);
  }
}

// Requests go one at a time. A class counts a request once however often it comes, so there it is sent until it arrives.
function post(address, options, patient) {
  page.setAttribute("aria-busy", "true");
  waiting += 1;
  return queue = queue.then(async () => {
    let answer;
    sent += 1;
    while (!(answer = await ask(address, { method: "POST", ...options }, patient)) && !patient) {
      await new Promise(resolve => setTimeout(resolve, RETRY));
    }
    sent += 1;
    say(!answer ? "firmsim does not answer. Is it still running?" : answer.status === 200 ? "" : answer.text);
    if (answer?.status === 200) show(answer.text);
    if (!--waiting) page.removeAttribute("aria-busy");
    page.dataset.answers = sent / 2;
    pollLater();
    return answer?.status === 200;
  });
}

function act(request) {
  const options = { headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
  return post(links.act, options, !links.view);
}

// Each page asks on a beat of its own. So a class never asks in waves, and no phone waits for more than one interval.
function pollLater(interval = page.querySelector("[data-poll]")?.dataset.poll ?? RETRY) {
  clearTimeout(pollTimer);
  if (links.view) pollTimer = setTimeout(poll, interval && Math.ceil(interval - (performance.now() + BEAT * interval) % interval));
}

async function poll() {
  if (!document.hidden && !waiting) {
    const before = sent, version = page.querySelector("[data-version]").dataset.version;
    const answer = await ask(`${links.view}${links.view.includes("?") ? "&" : "?"}since=${version}`);
    if (answer?.status === 200 && before === sent) show(answer.text);  // else an action has brought newer news
  }
  pollLater();
}

function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  if (!["number", "range"].includes(field.type) && !("number" in field.dataset)) return field.value;
  return field.value === "" ? (field.placeholder === "0" && !field.validity.badInput ? 0 : null) : +field.value;
}

function request(element, ...values) {
  if (element.dataset.confirm && !confirm(element.dataset.confirm)) return;
  if (element.dataset.prompt) values = [prompt(element.dataset.prompt, element.dataset.text)];
  if (!element.dataset.prompt || values[0] !== null) act([...JSON.parse(element.dataset.act), ...values]);
}

async function upload(form) {
  const files = [...form.elements.files.files], body = new FormData(form);
  form.closest("details").open = false;
  if (files.reduce((sum, file) => sum + file.size, 0) > form.dataset.mostBytes) {
    say(`An upload may have ${form.dataset.mostBytes / 1e6} MB in all. Give the file to the command instead.`);
  } else if (files.length) await post(links.upload, { body }, true);
  form.elements.files.value = "";
}

page.addEventListener("click", event => {
  const button = event.target.closest("button");
  if (!button) return;
  if (event.detail) button.blur();  // or the space bar would press it again
  // The second click of a double click would answer the next round, unseen.
  if ("once" in button.dataset && event.detail > 1) event.preventDefault();
  else if (button.dataset.act) request(button);
});
page.addEventListener("input", event => typing.add(event.target));
page.addEventListener("change", ({ target }) => {
  if (target.type === "file") upload(target.form);
  else if (target.dataset.act) {
    typing.delete(target);
    request(target, valueOf(target));
  }
});
page.addEventListener("submit", event => {
  event.preventDefault();
  const form = event.target, fields = [...form.elements].filter(each => each.name && (each.type !== "radio" || each.checked));
  if (!form.dataset.act) return;
  fields.forEach(field => typing.delete(field));
  request(form, "list" in form.dataset ? fields.map(valueOf) : Object.fromEntries(fields.map(each => [each.name, valueOf(each)])));
});
toast.addEventListener("click", () => say(""));
document.addEventListener("visibilitychange", () => pollLater(0));  // a phone wakes up
if (links.place) history.replaceState(null, "", links.place);
setInterval(tickClocks, 250);
shown();
pollLater();
