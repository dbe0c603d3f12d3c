// Join the parts to each other, to the page's address and to the keyboard.

const filters = new Filters(() => refill(list.current));
const list = new WarningList(open);
let detail = null;
let opened = null;
let pendingAddress = 0;

/** List what the filters let through, and stay on `wanted` if that is still there. */
function refill(wanted) {
  list.fill(filters.apply());
  const all = listedInWords();
  byId("count").textContent = filters.narrows ? `${number(list.warnings.length)} of ${all}` : all;
  byId("clear").hidden = !filters.narrows;
  open(list.warnings.indexOf(wanted));
}

function open(position) {
  list.select(position);
  if (!list.current) say(report.warnings.length ? "No warning matches." : cleanInWords());
  else if (list.current !== opened) [opened, detail] = [list.current, new Detail(list.current)];
  // Browsers refuse a burst of changes to the address, as from a key that is held down.
  clearTimeout(pendingAddress);
  pendingAddress = setTimeout(writeAddress, 100);
}

function say(words) {
  opened = detail = null;
  byId("detail").replaceChildren(element("p.blank", {}, words));
}

function cleanInWords() {
  const gaps = gapsInWords(report.coverage);
  return `No warnings${report.leftOut && " to show"}${gaps && `, but ${gaps} could not be analysed`}. ${hiddenInWords()}`;
}

function writeAddress() {
  const parameters = filters.choices;
  if (opened) parameters.set("id", opened.id);
  history.replaceState(null, "", `#${parameters}`);
}

function followAddress() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const id = parameters.get("id");
  const wanted = report.warnings.find((warning) => warning.id === id);
  filters.choices = parameters;
  if (wanted && !filters.apply().includes(wanted)) filters.clear();
  refill(wanted);
  if (id && !wanted) {
    clearTimeout(pendingAddress);
    say(`This report has no warning ${id}. It may have been fixed. ${report.leftOut}`.trim());
  }
}

const move = (by) => () => open(list.position + by());
const KEYS = {
  j: move(() => 1),
  k: move(() => -1),
  n: () => detail?.step(1),
  p: () => detail?.step(-1),
  "/": () => byId("search").select(),
  "?": () => byId("keys").showModal(),
};
const LIST_KEYS = {
  ArrowDown: KEYS.j,
  ArrowUp: KEYS.k,
  ArrowRight: KEYS.n,
  ArrowLeft: KEYS.p,
  PageDown: move(() => list.pageLength),
  PageUp: move(() => -list.pageLength),
  Home: () => open(0),
  End: () => open(Infinity),
};
const SEARCH_KEYS = { Enter: () => byId("list").focus(), ArrowDown: () => byId("list").focus() };

function keysAt(target) {
  if (target === byId("search")) return SEARCH_KEYS;
  if (target.closest("select, dialog")) return {};
  return target === byId("list") || target === document.body ? { ...KEYS, ...LIST_KEYS } : KEYS;
}

function pressed(event) {
  const action = !(event.ctrlKey || event.metaKey || event.altKey) && keysAt(event.target)[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

function switchTheme() {
  const { style } = document.documentElement;
  const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = dark ? "light" : "dark";
}

document.title = harmless(`${report.project}: ${listedInWords()} - ownership`);
byId("project").textContent = harmless(report.project);
describeCoverage();
for (const dialog of document.querySelectorAll("dialog")) {
  byId(`open-${dialog.id}`).addEventListener("click", () => dialog.showModal());
  dialog.querySelector("button").addEventListener("click", () => dialog.close());
}
byId("theme").addEventListener("click", switchTheme);
byId("clear").addEventListener("click", () => {
  filters.clear();
  refill(list.current);
  byId("list").focus();
});
addEventListener("keydown", pressed);
addEventListener("hashchange", followAddress);
followAddress();
