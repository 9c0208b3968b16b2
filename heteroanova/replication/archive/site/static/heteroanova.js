// On a phone, a link within the page would leave the contents drawer over the text.
document.addEventListener("click", (event) => event.target.closest("dialog a[href]")?.closest("dialog").close());

// Anything that scrolls sideways says so, for as long as it is too wide.
const hints = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    target.previousElementSibling.hidden = target.scrollWidth <= target.clientWidth + 1;
  }
});
for (const box of document.querySelectorAll(".scrolls, .pst-scrollable-table-container, .text_html:has(> table)")) {
  box.insertAdjacentHTML("beforebegin", '<p class="scroll-hint" hidden>Scroll sideways for more columns →</p>');
  hints.observe(box);
}

// A browser would show a notebook's file as text.
for (const link of document.querySelectorAll('a[href$=".ipynb"]')) link.download = "";

for (const text of document.querySelectorAll(".citation pre")) {
  const button = Object.assign(document.createElement("button"), { className: "copy", textContent: "Copy" });
  button.addEventListener("click", async () => {
    getSelection().selectAllChildren(text);
    try {
      await navigator.clipboard.writeText(text.textContent.trim());
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected: copy it with your keyboard"; // plain http has no clipboard
    }
  });
  text.closest(".citation").after(button);
}

// Sphinx finds a function by its name alone. This finds it by the words of its docstring too.
if (typeof Search !== "undefined") {
  const byPage = Search.performTermsSearch;
  Search.performTermsSearch = (wanted, excluded) => {
    const stemmer = new Stemmer();
    const described = DOCUMENTED_OBJECTS.filter(([, , words]) => {
      const stems = new Set(words.split(" ").map((word) => stemmer.stemWord(word)));
      return wanted.size && [...wanted].every((stem) => stems.has(stem));
    });
    const score = Scorer.term - 1; // after the pages
    const found = described.map(([page, name]) => [page, name, `#${name}`, "Python", score, page, "object"]);
    return [...byPage(wanted, excluded), ...found];
  };
}
