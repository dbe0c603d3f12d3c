// Which warnings are listed, and in what order.

const naturally = new Intl.Collator("en", { numeric: true }).compare;
const inOrderOf = (values) => (one, other) => values.indexOf(one) - values.indexOf(other);
const signaturesOf = (warning) => warning.signatures.map((index) => report.signatures[index]);

/** By their ids. Each has the rows of the list that rest on it. */
const CAUSES = new Map(report.causes.map((cause) => [cause.id, Object.assign(cause, { rows: [] })]));
const causesOf = memoised(({ members }) => [...new Set(members.map((each) => CAUSES.get(each.cause)))].filter(Boolean));
for (const warning of report.warnings) for (const cause of causesOf(warning)) cause.rows.push(warning);

/** The warning's own file, and those of its other places and its signatures. */
const filesOf = memoised((warning) => {
  const places = [warning, ...warning.others, ...warning.asides, ...signaturesOf(warning)].map((each) => each.at);
  return [...new Set(places.filter(Boolean).map(fileName))];
});

const STATES = new Set(report.warnings.map(({ review }) => review?.state).filter(Boolean));
const REVIEWS = [...["new", "known"].filter((each) => STATES.has(each)), "not triaged", ...Object.keys(VERDICTS)];
const reviewOf = (warning) => [warning.review?.state, verdicts.of(warning).verdict ?? "not triaged"].filter(Boolean);

/** What a warning can be filtered by: the values that it has, and their order in the menu, or else all the values. */
const FACETS = {
  rank: { of: (warning) => [warning.rank], order: inOrderOf(report.ranks) },
  kind: { of: (warning) => [warning.kind], order: inOrderOf(Object.keys(report.kinds)) },
  file: { of: filesOf, order: naturally },
  container: { of: (warning) => (warning.container ? [warning.container] : []), order: naturally },
  cause: {
    of: (warning) => causesOf(warning).map((cause) => cause.id),
    values: report.causes.filter((cause) => cause.rows.length).map((cause) => cause.id),
    label: (id) => CAUSES.get(id).belief,
  },
  review: { of: reviewOf, values: report.warnings.length ? REVIEWS : [] },
};

/** Warnings that compare equal stay in the report's order, the most important first. */
const SORTS = {
  importance: () => 0,
  rank: (one, other) => FACETS.rank.order(one.rank, other.rank),
  kind: (one, other) => FACETS.kind.order(one.kind, other.kind),
  file: (one, other) => naturally(fileName(one.at), fileName(other.at)) || one.at[1] - other.at[1],
  container: (one, other) => !one.container - !other.container || naturally(one.container, other.container),
};

const lowered = (words) => words.flat().join("\n").toLowerCase();
const causeText = memoised(({ id, belief }) => lowered([`cause:${id}`, belief]));
const signatureText = memoised(({ name, text, at }) => lowered([name, text, at && longPlace(at)]));

/** The texts that a search looks in. That of a signature or a cause is shared by all the warnings that rely on it. */
const searchable = memoised((warning) => {
  const { kind, rank, container, review, members } = warning;
  const notes = [warning, ...warning.steps, ...warning.others, ...warning.asides];
  const told = notes.flatMap((note) => [note.message, longPlace(note.at)]);
  const named = members.flatMap((each) => [`id:${each.id}`, each.function]);
  const own = lowered([
    kind,
    rank,
    container,
    warning.function,
    review?.note,
    review?.entry && `id:${review.entry}`,
    told,
    named,
  ]);
  return [own, ...signaturesOf(warning).map(signatureText), ...causesOf(warning).map(causeText)];
});

function mentions(warning, word) {
  return (
    searchable(warning).some((text) => text.includes(word)) ||
    verdicts.given(warning)?.note.toLowerCase().includes(word)
  );
}

class Filters {
  #menus = new Map();
  #found = report.warnings; // by the search

  /** `changed` is told whether the change was to the search. */
  constructor(changed) {
    const chosen = () => changed(false);
    for (const [name, facet] of Object.entries(FACETS)) {
      const values = facet.values ?? [...new Set(report.warnings.flatMap(facet.of))].sort(facet.order);
      if (!values.length) continue;
      const options = values.map((value) => Object.assign(element("option", {}), { value }));
      const any = element("option", { value: "" }, `Any ${name}`);
      this.#menus.set(name, element("select", { id: name, "aria-label": name, change: chosen }, any, options));
    }
    byId("filters").append(...this.#menus.values());
    byId("sort").append(...Object.keys(SORTS).map((name) => element("option", { value: name }, `Sort by ${name}`)));
    byId("sort").addEventListener("change", chosen);
    byId("search").addEventListener("input", () => changed(true));
  }

  get #controls() {
    return [["search", byId("search")], ...this.#menus];
  }

  get #words() {
    return byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  }

  get narrows() {
    return this.#controls.some(([, control]) => control.value);
  }

  /** The choices that were made, as the page's address holds them. */
  get choices() {
    const sort = byId("sort").selectedIndex ? [["sort", byId("sort").value]] : [];
    const made = this.#controls.map(([name, control]) => [name, control.value]).filter(([, value]) => value);
    return new URLSearchParams([...made, ...sort]);
  }

  /** Make the choices of an address. Gives a sentence for each that this report does not offer. */
  choose(parameters) {
    byId("search").value = parameters.get("search") ?? "";
    return [...Object.keys(FACETS), "sort"].flatMap((name) => {
      const [menu, value] = [byId(name), parameters.get(name)];
      const index = [...(menu?.options ?? [])].findIndex((option) => option.value === value);
      if (menu) menu.selectedIndex = Math.max(index, 0);
      return value && index < 0 ? [`This report has no ${name} '${value}', so that part of the link was ignored.`] : [];
    });
  }

  set cause(id) {
    if (this.#menus.has("cause")) this.#menus.get("cause").value = id;
  }

  clear() {
    for (const [, control] of this.#controls) control.value = "";
  }

  /**
   * The warnings that pass, in order. Those that only refer to the chosen file come last.
   * `linked` passes whatever its verdict, since the address may be older than that.
   */
  apply(linked) {
    const words = this.#words;
    this.#found = report.warnings.filter((warning) => words.every((word) => mentions(warning, word)));
    for (const name of this.#menus.keys()) this.recount(name);
    const [order, isElsewhere] = [SORTS[byId("sort").value], this.#isElsewhere];
    return this.#passing((name, warning) => name === "review" && warning === linked).sort(
      (one, other) => isElsewhere(one) - isElsewhere(other) || order(one, other),
    );
  }

  /** The causes of the warnings that pass. One whose warnings are all hidden can be found only by its own words. */
  causes() {
    const passing = new Set(this.apply().flatMap(causesOf));
    const [words, isChosen] = [this.#words, [...this.#menus.values()].some((menu) => menu.value)];
    const isFound = (cause) => !isChosen && words.every((word) => causeText(cause).includes(word));
    return report.causes.filter((cause) => passing.has(cause) || isFound(cause));
  }

  placedElsewhere(warnings) {
    return warnings.filter(this.#isElsewhere).length;
  }

  /** Tell a menu how many warnings each of its options would leave, given the other choices. */
  recount(name) {
    const [menu, counts] = [this.#menus.get(name), new Map()];
    if (!menu) return;
    for (const value of this.#passing((each) => each === name).flatMap(FACETS[name].of))
      counts.set(value, (counts.get(value) ?? 0) + 1);
    for (const option of [...menu.options].slice(1)) {
      option.textContent = harmless(
        `${(FACETS[name].label ?? brief)(option.value)} (${number(counts.get(option.value) ?? 0)})`,
      );
      option.hidden = !counts.has(option.value) && !option.selected;
    }
    menu.classList.toggle("narrowing", menu.value !== "");
  }

  get #isElsewhere() {
    const file = this.#menus.get("file")?.value;
    return ({ at }) => Boolean(file) && fileName(at) !== file;
  }

  #passing(isWaived) {
    const chosen = [...this.#menus].map(([name, menu]) => [name, menu.value]).filter(([, value]) => value);
    return this.#found.filter((warning) =>
      chosen.every(([name, value]) => isWaived(name, warning) || FACETS[name].of(warning).includes(value)),
    );
  }
}
