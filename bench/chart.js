const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 400, 64, 700, 44, 350];

/** Delay against false departures, as SVG. */
export function chart(scores) {
  const x = (delay) => Math.round(LEFT + (delay / 450) * (RIGHT - LEFT));
  const y = (wrong) => Math.round(BOTTOM - (Math.log10(wrong + 1) / 4) * (BOTTOM - TOP));
  const text = (left, top, content, more = "") => `<text x="${left}" y="${top}" ${more}>${content}</text>`;
  // Each label takes the first place around its point that is free of points and other labels.
  const taken = scores.map(({ wrong, delay }) => ({ from: x(delay) - 5, to: x(delay) + 5, top: y(wrong) + 4 }));
  const points = scores.map(({ name, wrong, delay }, index) => {
    const [left, top, width] = [x(delay), y(wrong), name.length * 6.2];
    const places = [4, -10, 20, -24, 34].flatMap((drop) =>
      [left + 8, left - 8 - width, left - width / 2].map((from) => ({ from, to: from + width, top: top + drop })),
    );
    const isFree = (place) =>
      place.from > LEFT &&
      place.to < WIDTH &&
      place.top < BOTTOM + 5 &&
      taken.every((other) => other.to < place.from || other.from > place.to || Math.abs(other.top - place.top) >= 13);
    const place = places.find(isFree) ?? places[0];
    taken.push(place);
    const colour = index === 0 ? "#0b7a68" : "#57606a";
    const style = `fill="${colour}" text-anchor="middle"${index === 0 ? ' font-weight="bold"' : ""}`;
    return `<circle cx="${left}" cy="${top}" r="5" fill="${colour}"/>${text(Math.round(place.from + width / 2), place.top, name, style)}`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12" fill="#24292f">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(
      LEFT,
      24,
      "False departures in a simulated fortnight (* reimplementation). Lower left is better.",
      'font-size="14"',
    ),
    ...[0, 1, 10, 100, 1000].map(
      (n) =>
        `<path d="M${LEFT} ${y(n)}H${RIGHT}" stroke="#e1e4e8"/>${text(LEFT - 8, y(n) + 4, n, 'text-anchor="end"')}`,
    ),
    ...[0, 60, 120, 180, 240, 300, 360, 420].map((s) => text(x(s), BOTTOM + 18, s, 'text-anchor="middle"')),
    text((LEFT + RIGHT) / 2, BOTTOM + 40, "Median seconds to notice leaving", 'text-anchor="middle"'),
    ...points,
    "</svg>\n",
  ].join("\n");
}
