// The chart: each section once, with the bar that is being played lit. Its words all come with the piece.

const BARS_A_LINE = 4;
const sheet = { area: byId("chart"), cells: null, words: [], lit: null };

// A chord, after any change of key.
function chordName(text) {
  const [, key, name] = text.match(/^([A-Ga-g][b#]?:)?(.*)$/);
  return [...(key ? [element("small", "", pretty(key))] : []), pretty(name)];
}

// Each chord has the room of its beats, or more if it needs that.
function barOf({ ending, metre, beats }) {
  const bar = element("div", "bar", ...(ending ? [element("small", "ending", `${ending}.`)] : []));
  if (metre) bar.append(element("span", "metre", ...metre.split("/").map((figure) => element("small", "", figure))));
  let last = null;
  for (const beat of beats) {
    const parts = beat.split("~");
    for (const part of parts) {
      if (part !== "." || !last) last = bar.appendChild(element("b", "", ...(part === "." ? [] : chordName(part))));
      last.style.flexGrow = +last.style.flexGrow + 1 / parts.length;
    }
  }
  // Strokes count the beats where the chords do not share the bar equally.
  const chords = [...bar.querySelectorAll("b")];
  if (chords.some((chord) => chord.style.flexGrow !== chords[0].style.flexGrow)) {
    for (const chord of chords) chord.append(element("i", "", "/".repeat(Math.ceil(chord.style.flexGrow - 0.01))));
  }
  bar.classList.toggle("busy", chords.length > 2);
  return bar;
}

function blockOf({ name, key, times, free, pickup, cells }, index) {
  const grid = element("div", free ? "free" : "bars");
  let [column, firstEnding, held] = [pickup ? BARS_A_LINE - 1 : 0, 0, null];
  sheet.cells[index] = cells.map((cell, place) => {
    const chords = cell.beats.flatMap((beat) => beat.split("~")).filter((chord) => chord !== "." && chord !== held && (held = chord));
    const bar = grid.appendChild(free ? element("span", "", ...chords.map((chord) => element("b", "", ...chordName(chord)))) : barOf(cell));
    Object.assign(bar.dataset, { block: index, cell: place });
    bar.title = `Bar ${cell.number}`;
    if (free) return bar;
    if (cell.ending === 1) firstEnding = column;
    if (cell.ending > 1) column = firstEnding;
    bar.style.gridColumn = column + 1;
    if (column === 0 && !cell.ending) bar.append(element("small", "number", String(cell.number)));
    bar.classList.toggle("opens", place === 0 && times > 1);
    bar.classList.toggle("returns", Boolean(cell.returns));
    bar.classList.toggle("volta", cells.slice(0, place + 1).some((earlier) => earlier.ending));
    column = (column + 1) % BARS_A_LINE;
    return bar;
  });
  const remark = free ? "out of tempo" : [key && pretty(key), times > 1 && `${times} times`].filter(Boolean).join(", ");
  return element("section", "", ...(name ? [element("h2", "", element("span", "", name), element("small", "", remark))] : []), grid);
}

function drawChart() {
  const { facts, order, blocks } = piece.chart;
  sheet.cells = [];
  sheet.words = order.map(([text]) => element("span", "", text.replace(/ x(?=\d)/g, "×")));
  sheet.words.forEach((word, index) => (word.dataset.word = index));
  sheet.area.append(
    element("p", "facts", facts.map(pretty).join(" · ")),
    ...(order.length ? [element("p", "order", ...sheet.words.flatMap((word) => [word, " "]))] : []),
    ...blocks.map(blockOf),
  );
  // On paper, a short chart is set larger.
  const lines = blocks.reduce((sum, { cells }) => sum + 1 + Math.ceil(cells.length / BARS_A_LINE) + cells.filter((cell) => cell.ending > 1).length, 2);
  sheet.area.style.setProperty("--lines", lines);
}

const chartBarAt = (time) => lastAt(piece.chart.bars, time + 1e-6, (bar) => bar[0]);

function lightBar(time, isFollowed) {
  const at = chartBarAt(time);
  if (at === sheet.lit) return;
  sheet.lit = at;
  const [, block, cell] = piece.chart.bars[at];
  const word = piece.chart.order.findIndex(([, times]) => times.some(([first, after]) => first <= at && at < after));
  for (const part of sheet.area.querySelectorAll("[aria-current]")) part.removeAttribute("aria-current");
  for (const part of [sheet.cells[block][cell], sheet.words[word]]) part?.setAttribute("aria-current", "true");
  if (isFollowed) sheet.cells[block][cell].scrollIntoView({ block: "nearest" });
}

// When the bar or the word that was clicked is played: the time that is nearest to `now`.
function timeOfClick({ block, cell, word }, now) {
  const { bars, order } = piece.chart;
  const found = word ? order[word][1].map(([first]) => bars[first]) : bars.filter((bar) => bar[1] === +block && bar[2] === +cell);
  return found.map(([time]) => time).reduce((best, time) => (Math.abs(time - now) < Math.abs(best - now) ? time : best));
}
