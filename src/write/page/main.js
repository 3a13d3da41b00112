// What each button, click and key does.

// In pixels, within the margins of A4 and of Letter.
const PAPER_WIDTH = 700;
// On a phone, a song of more bars than this opens as its chart.
const LONG_SONG = 48;

const player = new Player();
const announce = (text) => (byId("status").textContent = text);
const isCharted = () => document.body.classList.contains("charted");
let frame = 0;

// The labels that are worth a second look: those against the notes, in a comparison, and else the doubtful ones.
function toCheck() {
  const against = piece.comparisons.flatMap(({ places }) => places.filter((place) => place.verdict === "against" || place.keyFault));
  const under = new Set(against.map(({ start, end }) => lastAt(labels.list, (start.time + end.time) / 2)));
  return [...labels.list.keys()].filter((index) => (piece.comparisons.length ? under.has(index) : isDoubtful(labels.list[index])));
}

function showTime() {
  cancelAnimationFrame(frame);
  const time = player.time;
  if (isCharted()) lightBar(time, player.isPlaying);
  else moveCursor(time, player.isPlaying);
  mapCursor.style.left = percent(mapShare(time));
  for (const [id, text] of [["clock", `${clock(time)} / ${clock(END)}`], ["play", player.isPlaying ? "Pause" : "Play"]]) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }
  if (player.isPlaying) frame = requestAnimationFrame(showTime);
}

function seek(time) {
  player.seek(time);
  showTime();
}

function togglePlay() {
  if (player.isPlaying) player.pause();
  else player.play();
  showTime();
}

function showChart(isShown) {
  if (isShown && !sheet.cells) drawChart();
  document.body.classList.toggle("charted", isShown);
  Object.assign(byId("switch"), { hidden: !piece.chart, textContent: isShown ? "Notes" : "Chart" });
  byId("stale").hidden = labels.list === piece.chords;
  redraw();
}

function switchView() {
  if (!piece.chart) return;
  showChart(!isCharted());
  (isCharted() ? sheet.area.querySelector(".bar[aria-current]") : cursor.parentNode)?.scrollIntoView({ block: "nearest" });
}

function redraw() {
  if (isCharted()) return showTime();
  const hadFocus = music.contains(document.activeElement);
  layOut(view.isPrinting ? PAPER_WIDTH : music.clientWidth);
  drawKeyMap();
  showTime();
  const count = toCheck().length;
  Object.assign(byId("next"), { hidden: !count, textContent: `${piece.comparisons.length ? "Against the notes" : "Doubtful"}: ${count} ›` });
  byId("undo").hidden = !labels.earlier.length;
  if (hadFocus) music.focus({ preventScroll: true });
}

function choose(index) {
  const within = index === null ? null : Math.min(Math.max(index, 0), labels.list.length - 1);
  showEditor(within, (chord) => correct(() => setChord(within, chord)));
  (highlight(within) ?? music).focus({ preventScroll: true });
  if (within !== null && !player.isPlaying) seek(labels.list[within].start.time);
}

function correct(change, next = view.chosen) {
  change();
  redraw();
  choose(next);
}

function chooseNext() {
  const found = toCheck();
  if (found.length) choose(found.find((index) => index > (view.chosen ?? -1)) ?? found[0]);
}

// The label above or below the chosen one.
function inLine(step) {
  const { time } = labels.list[view.chosen ?? 0].start;
  const line = view.lines[view.lines.indexOf(lineAt(time)) + step];
  const index = line && lastAt(labels.list, timeAt(line, xAt(lineAt(time), time) + 1e-6));
  return !line ? view.chosen ?? 0 : index === view.chosen ? index + step : index;
}

const saveLabels = () => announce(`Saved as ${save()}`);
const SHORTCUTS = new Map(Object.entries({ " ": togglePlay, c: switchView, n: chooseNext, u: () => correct(undo), s: saveLabels }));
const MOVES = new Map(Object.entries({
  ArrowRight: () => (view.chosen === null ? lastAt(labels.list, player.time) : view.chosen + 1),
  ArrowLeft: () => (view.chosen === null ? lastAt(labels.list, player.time) : view.chosen - 1),
  ArrowDown: () => inLine(1),
  ArrowUp: () => inLine(-1),
  Home: () => 0,
  End: () => labels.list.length - 1,
}));

addEventListener("keydown", (event) => {
  const { key, target } = event;
  const isInMusic = music.contains(target);
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (isCharted() && ![" ", "c"].includes(key.toLowerCase())) return;
  if (key === "Escape") choose(null);
  else if (target.matches?.("input, select") || key === " " && target.matches?.("button") && !isInMusic) return;
  else if (SHORTCUTS.has(key.toLowerCase())) SHORTCUTS.get(key.toLowerCase())();
  else if (MOVES.has(key) && (isInMusic || key === "ArrowLeft" || key === "ArrowRight")) choose(MOVES.get(key)());
  else if (key === "Enter" && isInMusic) {
    choose(view.chosen ?? lastAt(labels.list, player.time));
    byId("chord").focus();
    byId("chord").select();
  } else return;
  event.preventDefault();
});

function shareAcross(event, area) {
  const { left, width } = area.getBoundingClientRect();
  return (event.clientX - left) / width;
}

music.onclick = (event) => {
  const { index, time, line } = event.target.closest("[data-index], [data-time], [data-line]")?.dataset ?? {};
  if (index) choose(+index);
  else if (time) choose(lastAt(labels.list, +time));
  else if (line) seek(timeAt(view.lines[line], shareAcross(event, view.lines[line].element)));
};
byId("keymap").onclick = (event) => {
  const rows = event.target.closest(".rows");
  if (!rows) return;
  seek(START + (END - START) * shareAcross(event, rows));
  cursor.parentNode.scrollIntoView({ block: "nearest" });
};
sheet.area.onclick = (event) => {
  const clicked = event.target.closest("[data-cell], [data-word]");
  if (clicked) seek(timeOfClick(clicked.dataset, player.time));
};
byId("switch").onclick = switchView;
byId("play").onclick = togglePlay;
byId("speed").onchange = (event) => player.seek(player.time, +event.target.value);
byId("next").onclick = chooseNext;
byId("undo").onclick = () => correct(undo);
byId("save").onclick = saveLabels;
byId("close").onclick = () => choose(null);

// A notebook's frame may forbid forms, so none is ever sent. Enter in a field clicks its button.
function onSet(form, action) {
  byId(form).querySelector("button").onclick = (event) => {
    event.preventDefault();
    action(view.chosen, labels.list[view.chosen]);
  };
}
onSet("chord-form", (index, label) => {
  const typed = byId("chord").value;
  const chord = typed === label.symbol ? {} : understand(typed, label.key);
  if (chord) correct(() => setChord(index, chord));
  else byId("problem").textContent = `“${typed}” is not a chord that this page knows. Write it like F#m7b5/A, V65, viio7/V or N.C.`;
});
onSet("key-form", (index) => correct(() => setKey(index, byId("key").value, byId("scope").value)));
onSet("split-form", (index, label) => correct(() => split(index, splitPoints(label)[byId("split").value]), index + 1));

addEventListener("beforeunload", (event) => labels.list !== labels.saved && event.preventDefault());
for (const [name, isPrinting] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(name, () => {
    view.isPrinting = isPrinting;
    redraw();
    if (isPrinting && !isCharted()) view.lines.forEach(ensureDrawn);
  });
}

byId("facts").previousSibling.textContent = pretty(piece.key);
byId("facts").textContent = [piece.metre, `${piece.chords.length} chords`].filter(Boolean).map((fact) => ` · ${fact}`).join("");
byId("warnings").append(...piece.warnings.map((warning) => element("li", "", `Warning: ${warning}`)));
byId("tallies").append(...piece.comparisons.map(({ name, counts, mark }) => element("li", "", element("strong", "", name),
  ...Object.entries(SIGNS).map(([verdict, sign], place) => element("span", verdict, `${sign}${counts[place]} ${verdictWord(verdict)}`)),
  element("span", "", `mark: ${mark}%`))));
const isSongOnPhone = piece.chart?.bars.length > LONG_SONG && !piece.chart.isWritten && matchMedia("(max-width: 34rem)").matches;
showChart(Boolean(piece.chart) && !piece.comparisons.length && (piece.chart.isAskedFor || isSongOnPhone));
new ResizeObserver(() => !view.isPrinting && !isCharted() && music.clientWidth !== view.width && requestAnimationFrame(redraw)).observe(music);
