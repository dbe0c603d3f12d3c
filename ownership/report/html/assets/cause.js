// One cause, which is a belief that warnings rest on, as a row of the list and in detail.

const NAMED_WARNINGS = 8; // of a cause, beside its source

/** The warnings of a cause, each by itself, since a group's may rest on other causes too. */
const membersOf = memoised((cause) =>
  cause.rows.flatMap((warning) =>
    warning.members.filter((member) => member.cause === cause.id).map((member) => ({ ...warning, members: [member] })),
  ),
);

function restingInWords(cause) {
  const shown = membersOf(cause).length;
  if (!shown) return counted(cause.hidden, "hidden warning");
  return counted(shown, "warning") + (cause.hidden ? ` and ${number(cause.hidden)} hidden` : "");
}

/** A verdict on a cause goes to its warnings in this page, except those that have a verdict or a note of their own. */
function wholeCause(cause) {
  const follows = (warning) => verdicts.given(warning)?.cause === cause.id;
  const isOpen = (warning) => follows(warning) || !Object.values(verdicts.of(warning)).some(Boolean);
  const [followers, open] = [follows, isOpen].map((test) => () => membersOf(cause).filter(test));
  let draft = ""; // a note that has no verdict yet
  return {
    current() {
      const first = membersOf(cause).find(follows);
      return first ? verdicts.of(first) : { verdict: null, note: draft };
    },
    canClear: () => membersOf(cause).some(follows),
    set(change, batch) {
      draft = change?.note ?? "";
      const warnings = change?.verdict ? open() : followers();
      if (warnings.length) verdicts.set(warnings, change && { ...change, cause: cause.id }, batch);
      else if (change?.verdict) notify("Each of these warnings has a verdict or a note of its own, and keeps that.");
    },
    status() {
      const [all, taking] = [membersOf(cause).length, open().length];
      const rest = taking < all ? `; ${number(all - taking)} with a verdict or note of their own stay as they are` : "";
      return `For ${counted(taking, "warning")}${rest}.`;
    },
  };
}

function causeRow(cause) {
  const judged = membersOf(cause).map((warning) => verdicts.of(warning).verdict);
  const [count, alike] = [judged.filter(Boolean).length, new Set(judged).size === 1];
  const standing =
    count > 0 && (alike ? reviewBadge(judged[0]) : element("span.badge.review", {}, `${number(count)} triaged`));
  return [
    element("div.head", {}, element("b", {}, restingInWords(cause)), standing),
    element("div.message.belief", {}, prose(cause.belief, brief)),
  ];
}

/** In a warning's detail. `show` opens a cause. */
function causesPart(warning, show) {
  const entry = (cause) => {
    const link = button(".link", { title: "Review this cause (c)", click: () => show(cause) }, "Review this cause");
    const about = element("p.aside", {}, element("span", {}, restingInWords(cause)), link);
    return element("li", {}, element("p", {}, prose(cause.belief)), about);
  };
  const causes = causesOf(warning);
  return causes.length > 0 && part("It rests on the belief", element("ul.entries", {}, causes.map(entry)));
}

function settlementsPart({ settlements }) {
  const entry = ({ answer, meaning, spec, command }) =>
    element(
      "li",
      {},
      element("p", {}, prose(`If ${meaning}:`)),
      copyable(listing(spec, SPEC_KEYWORDS), `the line for ${answer}`),
      copyable(element("pre.listing.command", {}, command), `the command for ${answer}`),
    );
  const advice = element("p.aside", {}, "Paste the line into your spec, or run the command. Then check again.");
  return settlements.length > 0 && part("Settle it", element("ul.entries", {}, settlements.map(entry)), advice);
}

function restingPart(cause, show) {
  const entry = (warning) =>
    element(
      "li",
      {},
      button(
        "",
        { click: () => show(warning) },
        element("span", {}, prose(warning.message, brief), " ", element("span.place", {}, shortPlace(warning.at))),
      ),
    );
  return part(
    cause.rows.length > NAMED_WARNINGS ? `The first ${NAMED_WARNINGS} of its warnings` : "Its warnings",
    element("ul.notes", {}, cause.rows.slice(0, NAMED_WARNINGS).map(entry)),
    cause.hidden > 0 && [
      element("p", {}, `This makes a page with the ${counted(cause.hidden, "hidden warning")}:`),
      copyable(element("pre.listing.command", {}, cause.command), "the command that shows them"),
    ],
  );
}

/** `showWarnings` lists the cause's warnings, and opens the one that it is given, if any. */
function causeDetail(cause, showWarnings) {
  const support = cause.support.map((note, n) => ({ ...note, sort: "step", label: String(n + 1) }));
  const samples = support.length ? [] : cause.rows.slice(0, NAMED_WARNINGS);
  const faults = samples.map(({ at, message }) => ({ at, message, sort: "other", label: "!" }));
  const name = cause.belief.match(QUOTED)?.[1].match(/(\w+)\W*$/)?.[1] ?? "";
  const detail = new Detail(cause, cause.rows.length > 0 && wholeCause(cause), support, faults, name);
  const verb = membersOf(cause).length + cause.hidden === 1 ? "rests" : "rest";
  const rows = cause.rows.length < membersOf(cause).length ? `, in ${counted(cause.rows.length, "row")}` : "";
  return detail.show({
    title: cause.belief,
    facts: [
      element("span", {}, element("b", {}, restingInWords(cause)), ` ${verb} on this belief`),
      cause.rows.length > 0 &&
        button(".link", { title: "List them (c)", click: () => showWarnings() }, `List them${rows}`),
    ],
    parts: [settlementsPart(cause), detail.stepsPart("What supports it"), restingPart(cause, showWarnings)],
    first: support[0] ?? faults[0],
  });
}
