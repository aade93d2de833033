// What a reader would see to be wrong with the open page.
async () => {
  const faults = [];
  const each = (selector, fault) => {
    for (const node of document.querySelectorAll(`article :is(${selector})`)) {
      const found = fault(node);
      if (found) faults.push(`${found}: ${node.id || node.textContent.trim().slice(0, 80)}`);
    }
  };

  for (const node of document.querySelectorAll("article details")) node.open = true;
  for (const node of document.querySelectorAll(".toggle-hidden")) node.classList.remove("toggle-hidden");
  for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);

  each(".math", (node) => !node.querySelector("mjx-container") && "untypeset maths");
  each("mjx-merror", (node) => `bad maths (${node.dataset.mjxError})`);
  each("mjx-assistive-mml [mathcolor=red]", () => "unknown LaTeX command");
  const raw = /\\[([]|\\[a-zA-Z]{3}|\$[^$\s]([^$]*[^$\s])?\$|\{[\w:]+\}`|:::/;
  each("p, td, th, dt, h1, h2, h3, .superpop-check, .superpop-sliders", (node) => {
    const prose = node.cloneNode(true);
    for (const code of prose.querySelectorAll("code, pre, mjx-container")) code.remove();
    return raw.test(prose.textContent) && "raw markup";
  });

  each("img", (node) => !node.naturalWidth && "broken picture");
  each("img", (node) => /^$|\.(png|svg)$/.test(node.alt) && `no alt text on ${node.src}`);
  each(".superpop-sliders", (node) => !node.querySelector("svg")?.ariaLabel && "no alt text");
  each("img, .superpop-sliders", (node) => {
    const caption = node.closest("figure")?.querySelector(".caption-text");
    return !caption?.textContent.trim() && `no caption on ${node.alt ?? "sliders"}`;
  });

  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
  // The theme clips its column, so what sticks out of it would be out of reach.
  const column = document.querySelector("article").getBoundingClientRect();
  each("table, pre, img, svg, mjx-math, code, a", (node) => {
    for (let box = node.parentElement; !box.matches("article"); box = box.parentElement)
      if (/auto|scroll/.test(getComputedStyle(box).overflowX)) return false;
    return node.getBoundingClientRect().right > column.right + 2 && "wider than the column";
  });
  return faults;
}
