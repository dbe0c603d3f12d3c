// What the page shows: the warnings or the causes that pass the filters, and one of them in detail.

const filters = new Filters((isSearching) => {
  refill(list.current);
  address.push(isSearching);
});
const list = new List(go);
const address = new Address(state, followAddress);
let detail = null;
let view = "warnings"; // or "causes"
let lastWarning = null;

function state() {
  const parameters = filters.choices;
  if (view === "causes") parameters.set("view", view);
  if (detail) parameters.set("id", detail.about.id);
  return parameters;
}

/** List what the filters let through, and stay on `wanted` if that is still there. */
function refill(wanted, linked) {
  document.body.dataset.view = view;
  for (const tab of byId("views").children) tab.ariaPressed = tab.value === view;
  byId("list").ariaLabel = view === "causes" ? "Causes" : "Warnings";
  if (view === "causes") {
    filters.cause = "";
    list.fill(filters.causes(), causeRow);
  } else list.fill(filters.apply(linked), warningRow);
  byId("count").textContent = tallyInWords();
  byId("clear").hidden = !filters.narrows;
  open(list.items.indexOf(wanted));
}

function tallyInWords() {
  const all = view === "causes" ? counted(report.causes.length, "cause") : listedInWords();
  const elsewhere = view === "causes" ? 0 : filters.placedElsewhere(list.items);
  const those = elsewhere > 1 ? `${number(elsewhere)} only refer` : "one only refers";
  const aside = elsewhere ? `; the last ${those} to this file` : "";
  return filters.narrows ? `${number(list.items.length)} of ${all}${aside}` : all;
}

function open(position) {
  notify("");
  list.select(position);
  const item = list.current;
  if (!item && view === "causes") return say("No cause matches.");
  if (!item) return say(report.warnings.length ? "No warning matches." : cleanInWords());
  if (view === "warnings") lastWarning = item;
  if (item !== detail?.about) {
    detail =
      view === "causes" ? causeDetail(item, (warning) => showWarnings(item, warning)) : warningDetail(item, showCause);
  }
  detail.link = `#${state()}`;
}

function showView(name, wanted) {
  view = name;
  refill(wanted, wanted);
  if (wanted && list.current !== wanted) {
    filters.clear();
    refill(wanted);
  }
  address.push();
}

const showCause = (cause) => showView("causes", cause);

/** All of a cause's warnings, whatever the filters were. */
function showWarnings(cause, wanted = cause.rows.find((warning) => warning === lastWarning)) {
  filters.clear();
  filters.cause = cause.id;
  showView("warnings", wanted);
}

/** From a warning to its cause, and from a cause to its warnings. */
function cross() {
  const item = list.current;
  if (view === "causes" && item?.rows.length) showWarnings(item);
  else if (view === "causes") notify("This page has none of this cause's warnings.");
  else if (item && causesOf(item).length) showCause(causesOf(item)[0]);
  else notify("This warning rests on no belief that is in doubt.");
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
  view = parameters.get("view") === "causes" && report.causes.length ? "causes" : "warnings";
  const isOfCause = parameters.get("view") === "causes";
  const named = !id ? [] : isOfCause ? report.causes.filter((cause) => cause.id.startsWith(id)) : warningsNamed(id);
  const remarks = filters.choose(parameters);
  const passing = () => (isOfCause ? filters.causes() : filters.apply(named[0]));
  if (named.length > 1) {
    filters.choose(new URLSearchParams({ search: `${isOfCause ? "cause" : "id"}:${id}` }));
    remarks.push(`${number(named.length)} ids start with ${id}, so they are all listed.`);
  } else if (named.length && !passing().includes(named[0])) {
    filters.clear();
    remarks.push("The filters were cleared, because they leave out what the link names.");
  }
  refill(named[0], named[0]);
  if (!id || named.length) address.replace();
  else say(isOfCause ? `This report has no cause ${id}. It may have been settled.` : absenceInWords(id));
  notify(remarks.join(" "));
}
