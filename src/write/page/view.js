// The lines on the screen. Each is drawn when it comes near, or when there is time, so that a long piece opens at once.

const music = byId("music");
const cursor = element("div", "cursor");
const view = { lines: [], keys: [], width: 0, chosen: null, isPrinting: false, idling: 0 };

const watcher = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => ensureDrawn(view.lines[entry.target.dataset.line])),
  { rootMargin: "100% 0px" },
);

const lineAt = (time) => view.lines[lastAt(view.lines, time, (line) => line.start)];

function ensureDrawn(line) {
  if (!line || line.isDrawn) return;
  line.isDrawn = true;
  drawLine(line, view.keys);
  markChosen(line.element);
}

function markChosen(within) {
  for (const part of within.querySelectorAll(`[data-index="${view.chosen}"]`)) part.classList.add("chosen");
}

function layOut(width) {
  const [top, had] = [scrollY, view.lines.length];
  Object.assign(view, { width, lines: breakLines(Math.max(width, 200)), keys: regions() });
  watcher.disconnect();
  const all = document.createDocumentFragment();
  view.lines.forEach((line, index) => {
    line.element = all.appendChild(element("div", "system"));
    line.element.style.height = `${LINE_HEIGHT}px`;
    line.element.dataset.line = index;
    watcher.observe(line.element);
  });
  music.replaceChildren(all);
  if (had) scrollTo(0, top);
  clearTimeout(view.idling);
  drawOnward(0);
}

// Screen readers, and searches within the page, need all of it.
function drawOnward(index) {
  const until = performance.now() + 6;
  do ensureDrawn(view.lines[index++]);
  while (index < view.lines.length && performance.now() < until);
  if (index < view.lines.length) view.idling = setTimeout(drawOnward, 30, index);
}

// `index` is a label's, or null. Returns its button.
function highlight(index) {
  for (const part of music.querySelectorAll(".chosen")) part.classList.remove("chosen");
  view.chosen = index;
  if (index === null) return null;
  const line = lineAt(labels.list[index].start.time);
  ensureDrawn(line);
  markChosen(music);
  line.element.scrollIntoView({ block: "nearest" });
  return line.element.querySelector(`button[data-index="${index}"]`);
}

function moveCursor(time, isFollowed) {
  const line = lineAt(time);
  if (cursor.parentNode !== line.element) {
    line.element.append(cursor);
    if (isFollowed) line.element.scrollIntoView({ block: "nearest" });
  }
  cursor.style.left = `min(${percent(xAt(line, time))}, 100% - 2px)`;
}
