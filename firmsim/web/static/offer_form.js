// A manager's offer form: limits and gain follow the levels at once, with no request to the server.

const ROUNDING = 1e-7;
const sum = terms => terms.reduce((total, term) => total + term, 0);
const dot = (one, other) => sum(one.map((term, at) => term * other[at]));
const size = terms => terms.map(Math.abs);
const figure = value => (+value.toPrecision(12) + 0).toLocaleString("en", Math.abs(value) >= 1 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 });
const withoutRepeat = (text, at, all) => text.split(" ")[0] === all[at - 1]?.split(" ")[0] ? text.replace(/\w+ /, "") : text;  // of its verb

function remembered(key, draft) {
  try {  // a browser may refuse storage
    if (draft) sessionStorage.offer_form = JSON.stringify({ key, draft });
    const stored = JSON.parse(sessionStorage.offer_form);
    return stored.key === key ? stored.draft : null;
  } catch {
    return null;
  }
}

function setUp(form) {
  const figures = JSON.parse(form.dataset.figures), key = form.dataset.keep;
  const draft = remembered(key) ?? { levels: figures.levels, ray: figures.ray, shade: figures.shade };
  const cards = [...form.querySelectorAll(".activity")], gauges = [...form.querySelectorAll(".limits .gauge")];
  const names = cards.map(card => card.querySelector("h3").firstChild.textContent.trim());
  const put = (name, text) => form.querySelectorAll(`[data-shows=${name}]`).forEach(part => part.textContent = text);
  const limitsOf = ([least, most]) => [least === null ? -Infinity : least * !draft.ray, most === null ? Infinity : most * !draft.ray];

  function money(value, signed = false, unit = figures.weight ? figures.money : "{}") {
    const text = figure(Math.abs(value)).replace(/\.\d$/, tenths => unit === "{}" ? tenths : `${tenths}0`);
    return (value < 0 ? "−" : signed && value > 0 ? "+" : "") + unit.replace("{}", () => text);
  }

  // The highest level of one activity that the limits allow, with the others as they are.
  function most(at) {
    const room = figures.own.map((row, limit) => {
      const end = limitsOf(figures.limits[limit])[+(row[at] > 0)];
      return row[at] ? draft.levels[at] + (end - dot(row, draft.levels)) / row[at] : Infinity;
    });
    const [least, highest] = limitsOf(figures.bounds[at]), found = Math.min(highest, ...room);
    return Math.max(least, found < Infinity ? found : +cards[at].querySelector("[type=range]").max);
  }

  function brokenLimits() {
    const broken = [], { levels } = draft;
    const check = (name, amount, gross, limits) => {
      const [least, highest] = limitsOf(limits), slack = ROUNDING * gross;
      if (amount > highest + slack) broken.push(`Too much ${name}: the limit is ${figure(highest)}.`);
      else if (amount < least - slack) broken.push(`Too little ${name}: it must be at least ${figure(least)}.`);
      else return false;
      return true;
    };
    cards.forEach((card, at) => {
      card.classList.toggle("short", check(names[at], levels[at], Math.abs(levels[at]), figures.bounds[at]));
    });
    gauges.forEach((gauge, at) => {
      const use = dot(figures.own[at], levels), limit = figures.limits[at][1] ?? figures.limits[at][0];
      gauge.querySelector("output").textContent = figure(use);
      gauge.querySelector(".track div").style.width = `${limit ? 100 * Math.min(Math.max(use / limit, 0), 1) : 0}%`;
      gauge.classList.toggle("short", check(gauge.dataset.name, use, dot(size(figures.own[at]), size(levels)), figures.limits[at]));
    });
    return broken;
  }

  function refresh(typedIn = null) {
    const { levels, ray, shade } = draft;
    cards.forEach((card, at) => {
      for (const field of card.querySelectorAll("input")) if (field !== typedIn) field.value = +levels[at].toPrecision(6);
    });
    if (form.elements.ray) form.elements.ray.checked = ray;
    const profit = dot(figures.profit, levels) + sum(figures.bends.map(([i, j, bend]) => bend * levels[i] * levels[j] / 2));
    const bill = figures.bills.map(row => dot(row, levels)), reported = profit + shade * Math.abs(profit);
    const terms = [figures.weight * reported, -dot(bill, figures.prices), ray ? 0 : figures.subsidy];
    const rounded = value => Math.abs(value) > 1e-9 * sum(size(terms)) ? value : 0, gain = rounded(sum(terms));
    const goods = bill.map((amount, at) => {
      const [one, several, agreed] = figures.items[at], told = figure(Math.abs(amount));
      return amount && `${agreed ? "has" : amount > 0 ? "uses" : "makes"} ${told} ${told === "1" ? one : several}`;
    }).filter(Boolean);
    put("goods", `This plan ${goods.slice(0, 4).map(withoutRepeat).join(", ") || "uses nothing shared"}${goods.length > 4 ? ", and more" : ""}.`);
    ["profit", "bill", "subsidy"].forEach((name, at) => put(name, money(rounded(terms[at]), at > 0)));
    put("gain", money(gain));
    put("gain-name", shade ? "reported gain" : "gain");
    if (form.elements.shade) {
      const sign = form.elements.shade.dataset.goal === "cost" ? -1 : 1, told = value => money(sign * value, false, figures.money);
      form.elements.shade.value = sign * shade;
      put("reported", told(reported));
      put("profit-name", shade ? "reported" : form.elements.shade.dataset.goal);
      put("lie", shade ? `a lie: it is ${told(profit)}` : "the truth");
    }
    const broken = brokenLimits(), unread = form.querySelector(".stepper input:invalid");
    if (unread) broken.unshift("A level is not a number.");
    const advice = gain < 0 ? "This plan loses at these prices. Look for a better one." : "This plan gains nothing. Offer it only if you find none that gains.";
    put("advice", broken[0] ?? (gain > 0 ? "" : advice));
    form.classList.toggle("broken", broken.length > 0);
    form.classList.toggle("gains", gain > 0 && !broken.length);
    form.querySelector(".chief").disabled = broken.length > 0;
    remembered(key, draft);
  }

  const snapped = (level, at) => +(Math.round(level / figures.steps[at]) * figures.steps[at]).toPrecision(12);
  form.addEventListener("input", ({ target }) => {
    const at = cards.indexOf(target.closest(".activity")), value = +target.value;
    if (target.name === "ray") draft.ray = target.checked;
    else if (target.name === "shade") draft.shade = (target.dataset.goal === "cost" ? -value : value) + 0;
    else if (target.type === "number") draft.levels[at] = value;
    else draft.levels[at] = [+target.min, +target.max].includes(value) ? value : Math.min(snapped(value, at), target.max);
    refresh(target.type === "number" ? target : null);
  });
  form.addEventListener("click", ({ target }) => {
    const at = cards.indexOf(target.closest(".activity")), { move } = target.dataset;
    if (!move) return;
    const [least, highest] = limitsOf(figures.bounds[at]), step = figures.steps[at] * (move === "less" ? -1 : 1);
    draft.levels[at] = move === "most" ? most(at) : Math.min(Math.max(snapped(draft.levels[at] + step, at), least), highest);
    refresh();
  });
  form.addEventListener("focusin", ({ target }) => target.type === "number" && target.select());
  // On a phone, Enter only closes the keyboard: an offer cannot be taken back.
  form.addEventListener("keydown", event => {
    if (event.key === "Enter" && event.target.type === "number") {
      event.preventDefault();
      event.target.blur();
    }
  });
  form.addEventListener("submit", () => act([...JSON.parse(form.dataset.offer), draft.levels, draft.ray, draft.shade]));
  const part = figures.part?.map((level, at) => Math.abs(level) > 1e-9 && `${names[at]} ${figure(level)}`).filter(Boolean);
  if (part) put("part", `Your part of the mix so far: ${part.slice(0, 6).join(", ") || "nothing"}${part.length > 6 ? ", and more" : ""}.`);
  form.fill = plan => {
    Object.assign(draft, plan);
    refresh();
  };
  refresh();
}

function setUpNew() {
  for (const form of document.querySelectorAll(".offer_form")) if (!form.fill) setUp(form);
}

document.addEventListener("shown", setUpNew);
document.addEventListener("click", ({ target }) => {
  if (target.dataset.fill) document.querySelector(".offer_form").fill(JSON.parse(target.dataset.fill));
});
setUpNew();
