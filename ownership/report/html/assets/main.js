// Join the parts to the keyboard and to the page's buttons, and start.

function undo() {
  const changed = verdicts.undo();
  if (changed?.length === 1 && list.items.includes(changed[0])) go(list.items.indexOf(changed[0]));
  const count = changed?.flatMap((warning) => warning.members).length;
  notify(changed ? `Undid the last change to ${counted(count, "warning")}.` : "There is nothing to undo.");
}

const move = (by) => () => go(list.position + by());
const KEYS = {
  j: move(() => 1),
  k: move(() => -1),
  n: () => detail?.step(1),
  p: () => detail?.step(-1),
  ...Object.fromEntries(Object.entries(VERDICTS).map(([verdict, key]) => [key, () => detail?.bar?.give(verdict)])),
  e: () => detail?.bar?.edit(),
  x: () => detail?.bar?.clear(),
  c: cross,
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
byId("views").hidden = !report.causes.length;
for (const tab of byId("views").children) {
  tab.append(element("span.badge", {}, number(report[tab.value].length)));
  tab.addEventListener("click", () => {
    const cause = CAUSES.get(filters.choices.get("cause"));
    if (tab.value === view) return;
    view = tab.value;
    refill(view === "causes" ? cause : lastWarning);
    address.push();
  });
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
  detail?.bar?.refresh();
});
followAddress();
