// The page's address, which holds the filters and what is open, and so makes Back and links work.

class Address {
  #timer = 0;
  #isSearching = false;
  #parameters;

  /** `parameters` gives the page's present state, and `follow` puts the page in the state of an address. */
  constructor(parameters, follow) {
    this.#parameters = parameters;
    addEventListener("hashchange", () => {
      clearTimeout(this.#timer);
      this.#isSearching = false;
      follow();
    });
  }

  static get wanted() {
    return new URLSearchParams(location.hash.slice(1));
  }

  /** Make a step that Back returns from. The letters of one search are one step. */
  push(isSearching = false) {
    // Browsers refuse a burst of changes to the address, as from a key that is held down.
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#write(isSearching && this.#isSearching ? "replaceState" : "pushState");
      this.#isSearching = isSearching;
    }, 100);
  }

  replace() {
    this.#write("replaceState");
  }

  #write(how) {
    const hash = `#${this.#parameters()}`;
    if (hash !== location.hash) history[how](null, "", hash);
  }
}

/** The warnings that an id in a link may mean: by its start, by a member of a group, or by its entry in the baseline. */
function warningsNamed(id) {
  const idsOf = ({ members, review }) => [...members.map((each) => each.id), review?.entry ?? ""];
  const exact = report.warnings.filter((warning) => warning.id === id);
  return exact.length ? exact : report.warnings.filter((warning) => idsOf(warning).some((each) => each.startsWith(id)));
}

/** Why an id in a link names none of the listed warnings. */
function absenceInWords(id) {
  const found = report.unlisted.filter((each) => each.id.startsWith(id) || each.review?.entry.startsWith(id));
  if (found.length > 1) return `${number(found.length)} ids start with ${id}, and this page lists none of them.`;
  if (!found.length) {
    const elsewhere = report.leftOut ? ", or be among those that were left out" : "";
    return `This report has no warning ${id}. It may have been fixed${elsewhere}. ${report.leftOut}`.trim();
  }
  const [{ id: whole, rank, hidden, review }] = found;
  const advice = `'ownership explain ${whole}' shows it.`;
  if (review?.state === "known") {
    const standing = review.verdict ? `was triaged as ${inWords(review.verdict)}` : "is known to the baseline";
    return `Warning ${whole} ${standing}${review.note && ` ("${review.note}")`}, and this page leaves it out. ${advice}`;
  }
  const reason = hidden ? `is ranked ${rank}, which only --all lists` : "was left out by this report's filters";
  return `Warning ${whole} ${reason}. ${advice}`;
}
