// What a warning rests on. Each part takes `visit`, which shows anything that has an `at` in the source.

/** For each action, its caption with a party to it, and without. */
const CAPTIONS = {
  allocated: ["made by", "allocated"],
  borrowed: ["comes from", "borrowed"],
  held: ["held by", "handed over"],
  acquired: ["acquired from", "acquired"],
  passed: ["passed to", "passed on"],
  released: ["released by", "released"],
  removed: ["taken from", "taken out"],
  escaped: ["escapes to", "escapes"],
  lost: ["lost in", "lost"],
};
const SOURCES = {
  shipped: "shipped spec",
  user: "your spec",
  annotated: "from its annotations",
  drafted: "drafted from its body",
  inferred: "inferred from its body",
};
const LONG_SIGNATURE = 280; // characters; a longer one starts folded

function part(title, ...children) {
  return element("section.part", { "aria-label": title }, element("h3", {}, title), ...children);
}

function placeLink(target, visit) {
  return button(".link.place", { title: longPlace(target.at), click: () => visit(target) }, shortPlace(target.at));
}

/** Who had the object in turn, as boxes and arrows. The last box is where it goes wrong. */
function flowPicture({ flow, at }, visit) {
  const box = (move) => {
    const [withParty, alone] = CAPTIONS[move.action];
    const where = move.at[0] === at[0] ? `line ${move.at[1]}` : shortPlace(move.at);
    const words = move.party ? [`${withParty} `, element("code", {}, brief(move.party))] : [alone];
    const attributes = { title: `${move.party} ${longPlace(move.at)}`.trim(), click: () => visit(move) };
    return element(
      `li.${move.action}`,
      {},
      button("", attributes, element("span", {}, words), element("small", {}, where)),
    );
  };
  return flow.length > 1 && element("ol.flow", { "aria-label": "How ownership flowed" }, flow.map(box));
}

function reasonsPart({ rank, reasons }) {
  const entries = reasons.map((reason) => element("li", {}, prose(reason)));
  return entries.length > 0 && part(`Why it is ranked ${rank}`, element("ul.entries", {}, entries));
}

function signaturesPart({ signatures }, visit) {
  const entry = (signature) => {
    const source = element("p.aside", {}, SOURCES[signature.source], signature.at && placeLink(signature, visit));
    const text = listing(signature.text, SPEC_KEYWORDS);
    const folded = () => element("details", {}, element("summary", {}, element("code", {}, signature.name)), text);
    return element("li", {}, signature.text.length > LONG_SIGNATURE ? folded() : text, source);
  };
  const entries = signatures.map((index) => entry(report.signatures[index]));
  return entries.length > 0 && part("Signatures relied on", element("ul.entries", {}, entries));
}

function constraintsPart({ constraints }, visit) {
  const entry = (each) => {
    const fate = element(each.dropped ? "b.dropped" : "b", {}, each.dropped ? "broken" : "holds");
    const about = element(
      "p.aside",
      {},
      element("span", {}, fate, `, ${each.grounds}`),
      placeLink(each, visit),
    );
    return element("li", {}, element("p", {}, prose(each.reason)), about);
  };
  return constraints.length > 0 && part("Constraints in conflict", element("ul.entries", {}, constraints.map(entry)));
}

/** The kind's page from the docs, which uses no Markdown but headings, paragraphs and code. */
function kindPart({ kind }) {
  const { title, severity, weaknesses, help } = report.kinds[kind];
  const inline = (text) => text.split("`").map((piece, n) => (n % 2 ? element("code", {}, piece) : piece));
  const paragraph = (text) =>
    text.startsWith("#") ? element("h4", {}, text.replace(/^#+ /, "")) : element("p", {}, inline(text));
  const paragraphs = (text) => text.trim().split("\n\n").filter(Boolean).map(paragraph);
  const blocks = help.split(/^```\w*\n/m).map((text, n) => (n % 2 ? listing(text.trimEnd()) : paragraphs(text)));
  const facts = [`Severity: ${severity}`, ...weaknesses.map((each) => `CWE-${each}`)].join(", ");
  return element(
    "details.part",
    {},
    element("summary", {}, `About ${kind}`),
    element("h4", {}, title),
    element("p.aside", {}, facts),
    blocks,
  );
}
