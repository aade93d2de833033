// MathJax 3 cannot break lines. A formula wider than its column is shrunk a little,
// and if that is not enough it scrolls in its own box, so that the page never does.
const SMALLEST_FORMULA = 0.78;

function fitFormulas() {
  const formulas = [...document.querySelectorAll("article mjx-container")];
  for (const formula of formulas) {
    formula.style.zoom = "";
    formula.classList.remove("too-wide");
  }
  const shares = formulas.map((formula) => {
    const column = formula.parentElement.closest("div, p, li, dd");
    const number = column.querySelector(":scope > .eqno");
    const room = column.clientWidth - (number?.offsetWidth ?? 0) - 4;
    return room / formula.firstElementChild.getBoundingClientRect().width;
  });
  formulas.forEach((formula, i) => {
    if (!(shares[i] > 0 && shares[i] < 1) || formula.closest("table")) return;
    const zoom = Math.max(shares[i] * 0.99, SMALLEST_FORMULA);
    formula.style.zoom = zoom;
    formula.classList.toggle("too-wide", zoom > shares[i]);
  });
}

window.addEventListener("load", async () => {
  if (!document.querySelector("article .math")) return;
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  let width;
  new ResizeObserver(([article]) => {
    if (article.contentRect.width !== width) requestAnimationFrame(fitFormulas);
    width = article.contentRect.width;
  }).observe(document.querySelector("article"));
  document.addEventListener("toggle", fitFormulas, true);
});
