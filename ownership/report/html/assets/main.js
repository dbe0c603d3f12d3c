// Join the parts to each other, to the page's address and to the keyboard.

const filters = new Filters((isSearching) => {
  refill(list.current);
  address.push(isSearching);
});
const list = new List(go);
const address = new Address(state, followAddress);
let detail = null;

function state() {
  const parameters = filters.choices;
  if (detail) parameters.set("id", detail.about.id);
  return parameters;
}

/** List what the filters let through, and stay on `wanted` if that is still there. */
function refill(wanted, linked) {
  list.fill(filters.apply(linked), warningRow);
  const all = listedInWords();
  const elsewhere = filters.placedElsewhere(list.items);
  const aside = elsewhere
    ? `; the last ${elsewhere > 1 ? `${number(elsewhere)} only refer` : "one only refers"} to this file`
    : "";
  byId("count").textContent = filters.narrows ? `${number(list.items.length)} of ${all}${aside}` : all;
  byId("clear").hidden = !filters.narrows;
  open(list.items.indexOf(wanted));
}

function open(position) {
  notify("");
  list.select(position);
  if (!list.current) return say(report.warnings.length ? "No warning matches." : cleanInWords());
  if (list.current !== detail?.about) detail = warningDetail(list.current);
  detail.link = `#${state()}`;
}

function go(position) {
  open(position);
  address.push();
}

function say(words) {
  detail = null;
  byId("detail").replaceChildren(element("p.blank", {}, prose(words)));
}

function cleanInWords() {
  const gaps = gapsInWords(report.coverage);
  return `No warnings${report.leftOut && " to show"}${gaps && `, but ${gaps} could not be analysed`}. ${hiddenInWords()}`;
}

/** Whatever of an address does not fit this report is said, and the rest is followed. */
function followAddress() {
  const parameters = Address.wanted;
  const id = parameters.get("id")?.trim().toLowerCase();
  const named = id ? warningsNamed(id) : [];
  const remarks = filters.choose(parameters);
  if (named.length > 1) {
    filters.choose(new URLSearchParams({ search: `id:${id}` }));
    remarks.push(`${number(named.length)} ids start with ${id}, so they are all listed.`);
  } else if (named.length && !filters.apply(named[0]).includes(named[0])) {
    filters.clear();
    remarks.push("The filters were cleared, because this warning does not pass them.");
  }
  refill(named[0], named[0]);
  if (id && !named.length) say(absenceInWords(id));
  else address.replace();
  notify(remarks.join(" "));
}

function undo() {
  const changed = verdicts.undo();
  if (changed?.length === 1 && list.items.includes(changed[0])) go(list.items.indexOf(changed[0]));
  notify(changed ? `Undid the last change to ${counted(changed.length, "warning")}.` : "There is nothing to undo.");
}

const move = (by) => () => go(list.position + by());
const KEYS = {
  j: move(() => 1),
  k: move(() => -1),
  n: () => detail?.step(1),
  p: () => detail?.step(-1),
  ...Object.fromEntries(Object.entries(VERDICTS).map(([verdict, key]) => [key, () => detail?.bar.give(verdict)])),
  e: () => detail?.bar.edit(),
  x: () => detail?.bar.clear(),
  u: undo,
  s: saveVerdicts,
  "/": () => byId("search").select(),
  "?": () => byId("keys").showModal(),
};
bindKeys(KEYS, {
  ArrowDown: KEYS.j,
  ArrowUp: KEYS.k,
  ArrowRight: KEYS.n,
  ArrowLeft: KEYS.p,
  PageDown: move(() => list.pageLength),
  PageUp: move(() => -list.pageLength),
  Home: () => go(0),
  End: () => go(Infinity),
});

document.title = harmless(`${report.project}: ${listedInWords()} - ownership`);
byId("project").textContent = harmless(report.project);
offerThemes();
describeCoverage();
describeSaving();
for (const dialog of document.querySelectorAll("dialog")) {
  byId(`open-${dialog.id}`)?.addEventListener("click", () => dialog.showModal());
  dialog.querySelector("button").addEventListener("click", () => dialog.close());
}
byId("notice")
  .querySelector("button")
  .addEventListener("click", () => notify(""));
byId("clear").addEventListener("click", () => {
  filters.clear();
  refill(list.current);
  address.push();
  byId("list").focus();
});
// A warning that no longer passes the filters stays listed until they change, so that its note can still be written.
verdicts.addEventListener("change", () => {
  list.draw();
  filters.recount("review");
  detail?.bar.refresh();
});
followAddress();
