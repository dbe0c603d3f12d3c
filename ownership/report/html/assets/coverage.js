// What the run did not see. A short list of warnings means little without it.

function gapsInWords({ failed, skipped }) {
  const gaps = [failed.length && counted(failed.length, "file"), skipped.length && counted(skipped.length, "function")];
  return gaps.filter(Boolean).join(" and ");
}

const totalsInWords = ({ functions, files }) => `${counted(functions, "function")} in ${counted(files, "file")}`;
const listedInWords = () => counted(report.warnings.length, "warning") + (report.leftOut && " shown");
const hiddenInWords = () =>
  [report.leftOut, report.hidden && `With --all there would be ${number(report.hidden)} more.`]
    .filter(Boolean)
    .join(" ");

function coverageParts({ failed, leftOut, skipped, unknown, crossings, unused, specified, drafted }) {
  const reasons = (title, items, entry) =>
    items.length > 0 && part(`${title} (${number(items.length)})`, element("ul.entries", {}, items.map(entry)));
  const entry = (name, reason, aside) =>
    element("li", {}, element("code", {}, name), element("p", {}, reason), aside && element("p.aside", {}, aside));
  const names = (title, all, meaning) =>
    all.length > 0 &&
    element(
      "details.part",
      {},
      element("summary", {}, `${title} (${number(all.length)})`),
      element("p", {}, meaning),
      element("p", {}, element("code", {}, all.join(", "))),
    );
  return [
    reasons("Files not analysed", failed, (each) => entry(each.file, each.reason, each.hint)),
    reasons("Functions skipped", skipped, (each) => entry(each.name, each.reason, each.place)),
    names(
      "Files left out",
      leftOut,
      "The build does not compile these as C or C++, and no analysed file includes them.",
    ),
    names("Functions with no body or spec", unknown, "What is passed to these cannot be followed."),
    names("Of those, with ownership flowing through", crossings, "'ownership spec suggest' drafts specs for these."),
    names("Unused functions", unused, "Nothing uses these inline functions and templates, so they were not analysed."),
    names("Functions covered by specs", specified, "Their specs were trusted, and their bodies were not checked."),
    names("Containers with drafted specs", drafted, "These were followed by specs drafted from their routines."),
  ];
}

function describeCoverage() {
  const { coverage } = report;
  const gaps = gapsInWords(coverage);
  byId("open-coverage").textContent = gaps ? `Not analysed: ${gaps}` : `Analysed ${totalsInWords(coverage)}`;
  byId("open-coverage").classList.toggle("alarming", gaps !== "");
  const found = `Analysed ${totalsInWords(coverage)}. This page lists ${counted(report.warnings.length, "warning")}.`;
  const version = element("p.aside", {}, `Made by ownership ${report.version}.`);
  byId("coverage").append(
    element("div", {}, element("p", {}, `${found} ${hiddenInWords()}`), coverageParts(coverage), version),
  );
}
