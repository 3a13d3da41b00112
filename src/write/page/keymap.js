// The map of the piece's keys: a row for each, from the sharpest down to the flattest, with time from left to right.

const MAP_ROW = 16;
const mapCursor = element("div", "cursor");

const mapShare = (time) => Math.min(Math.max((time - START) / (END - START), 0), 1);

function drawKeyMap() {
  const found = regions();
  const height = (key) => 2 * parseKey(key).signature - (parseKey(key).mode === "minor" ? 1 : 0);
  const keys = [...new Map(found.map(({ key }) => [keyId(key), key])).values()].sort((a, b) => height(b) - height(a));
  const [names, rows, ids] = [element("div", "names"), element("div", "rows", mapCursor), keys.map(keyId)];
  names.append(...keys.map((key) => element("div", keyId(key) === keyId(piece.key) ? "home" : "", pretty(key))));
  for (const { key, start, end } of found) {
    const block = element("i", "");
    const [left, right] = [mapShare(start.time), mapShare(end.time)];
    Object.assign(block.style, { left: percent(left), width: percent(right - left), top: `${MAP_ROW * ids.indexOf(keyId(key))}px` });
    block.style.setProperty("--hue", hueOf(key));
    block.title = `${pretty(key)}, from ${where(start)}`;
    mapCursor.before(block);
  }
  byId("keymap").replaceChildren(names, rows);
}
