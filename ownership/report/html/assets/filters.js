// Which warnings are listed, and in what order.

const reviewOf = ({ review }) => (review ? [review.state, review.verdict ?? "not triaged"] : []);
const naturally = new Intl.Collator("en", { numeric: true }).compare;
const inOrderOf = (values) => (one, other) => values.indexOf(one) - values.indexOf(other);

/** What a warning can be filtered by: the values that it has, and their order in the menu. */
const FACETS = {
  rank: { of: (warning) => [warning.rank], order: inOrderOf(report.ranks) },
  kind: { of: (warning) => [warning.kind], order: inOrderOf(Object.keys(report.kinds)) },
  file: { of: (warning) => [fileName(warning.at)], order: naturally },
  container: { of: (warning) => (warning.container ? [warning.container] : []), order: naturally },
  review: { of: reviewOf, order: inOrderOf(["new", "known", "not triaged", "bug", "intended", "false-positive"]) },
};

/** Warnings that compare equal stay in the report's order, the most important first. */
const SORTS = {
  importance: () => 0,
  rank: (one, other) => FACETS.rank.order(one.rank, other.rank),
  kind: (one, other) => FACETS.kind.order(one.kind, other.kind),
  file: (one, other) => naturally(fileName(one.at), fileName(other.at)) || one.at[1] - other.at[1],
  container: (one, other) => !one.container - !other.container || naturally(one.container, other.container),
};

function searchable(warning) {
  const { id, kind, rank, message, container, review } = warning;
  const notes = [...warning.steps, ...warning.others].map((note) => note.message);
  const words = [id, kind, rank, message, container, warning.function, longPlace(warning.at), review?.note, ...notes];
  return words.join("\n").toLowerCase();
}

class Filters {
  #menus = new Map();
  #texts = new Map();

  constructor(changed) {
    for (const [name, facet] of Object.entries(FACETS)) {
      const values = [...new Set(report.warnings.flatMap(facet.of))].sort(facet.order);
      if (!values.length) continue;
      const options = values.map((value) => Object.assign(element("option", {}), { value }));
      const any = element("option", { value: "" }, `Any ${name}`);
      this.#menus.set(name, element("select", { id: name, "aria-label": name, change: changed }, any, options));
    }
    byId("filters").append(...this.#menus.values());
    byId("sort").append(...Object.keys(SORTS).map((name) => element("option", { value: name }, `Sort by ${name}`)));
    byId("sort").addEventListener("change", changed);
    byId("search").addEventListener("input", changed);
  }

  get #controls() {
    return [["search", byId("search")], ...this.#menus];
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

  set choices(parameters) {
    for (const [name, control] of [...this.#controls, ["sort", byId("sort")]]) {
      control.value = parameters.get(name) ?? "";
      if (control.selectedIndex < 0) control.selectedIndex = 0;
    }
  }

  clear() {
    for (const [, control] of this.#controls) control.value = "";
  }

  /** The warnings that pass, in order. Each menu is told how many its options would leave, given the other choices. */
  apply() {
    const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = report.warnings.filter((warning) => words.every((word) => this.#text(warning).includes(word)));
    const chosen = [...this.#menus].map(([name, menu]) => [name, menu.value]).filter(([, value]) => value);
    const passing = (except) =>
      found.filter((warning) =>
        chosen.every(([name, value]) => name === except || FACETS[name].of(warning).includes(value)),
      );
    for (const [name, menu] of this.#menus) Filters.#count(menu, passing(name).flatMap(FACETS[name].of));
    return passing().sort(SORTS[byId("sort").value]);
  }

  #text(warning) {
    if (!this.#texts.has(warning)) this.#texts.set(warning, searchable(warning));
    return this.#texts.get(warning);
  }

  static #count(menu, values) {
    const counts = new Map();
    for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
    for (const option of [...menu.options].slice(1)) {
      option.textContent = harmless(`${brief(option.value)} (${number(counts.get(option.value) ?? 0)})`);
      option.hidden = !counts.has(option.value) && !option.selected;
    }
    menu.classList.toggle("narrowing", menu.value !== "");
  }
}
