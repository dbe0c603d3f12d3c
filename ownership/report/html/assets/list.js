// The list. Only the rows in view exist, so its length costs nothing.

const SPARE_ROWS = 5;

class List {
  items = [];
  position = -1;
  #content;
  #box = byId("list");
  #rows = this.#box.appendChild(element("div.rows", { role: "presentation" }));
  #picked;

  constructor(picked) {
    this.#picked = picked;
    this.#box.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.#box);
  }

  get current() {
    return this.items[this.position];
  }

  get pageLength() {
    return Math.max(1, Math.floor(this.#box.clientHeight / this.#rowHeight));
  }

  get #rowHeight() {
    return parseFloat(getComputedStyle(this.#rows).lineHeight);
  }

  /** `content` makes what an item's row holds. */
  fill(items, content) {
    this.items = items;
    this.#content = content;
    this.#rows.style.height = `${items.length * this.#rowHeight}px`;
  }

  /** Choose a row, or the nearest that there is, and bring it into view. */
  select(position) {
    this.position = Math.min(Math.max(position, 0), this.items.length - 1);
    const box = this.#box;
    const height = this.#rowHeight;
    const top = this.position * height;
    const nearest = Math.min(top, Math.max(box.scrollTop, top + height - box.clientHeight));
    // After a jump, the rows on both sides are of interest.
    box.scrollTop = Math.abs(nearest - box.scrollTop) > 2 * height ? top - (box.clientHeight - height) / 2 : nearest;
    this.draw();
  }

  draw() {
    const height = this.#rowHeight;
    const first = Math.floor(this.#box.scrollTop / height) - SPARE_ROWS;
    const inView = Array.from({ length: this.pageLength + 2 * SPARE_ROWS }, (_, n) => first + n);
    // The chosen row always exists, for the sake of screen readers.
    const positions = [...new Set([...inView, this.position])].filter((each) => each in this.items);
    this.#rows.replaceChildren(...positions.sort((one, other) => one - other).map((each) => this.#row(each, height)));
    if (this.current) this.#box.setAttribute("aria-activedescendant", `row-${this.position}`);
    else this.#box.removeAttribute("aria-activedescendant");
  }

  #row(position, height) {
    const attributes = {
      id: `row-${position}`,
      role: "option",
      "aria-selected": position === this.position,
      "aria-posinset": position + 1,
      "aria-setsize": this.items.length,
      click: () => this.#picked(position),
    };
    const row = element("div.row", attributes, this.#content(this.items[position]));
    row.style.top = `${position * height}px`;
    return row;
  }
}
