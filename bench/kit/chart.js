import { figure } from './report.js';

const SERIES = {
  peer: ['oidc-provider', '#9aa3ad'],
  postern: ['Postern', '#1f6f5c'],
  limit: ['Limit', '#d9a441'],
};
const [WIDTH, LEFT, BAR, GAP] = [740, 190, 16, 18];

/** CPU for each request, as bars. Each workload is scaled to the peer's. */
export function chartOf(results) {
  const series = Object.entries(SERIES);
  const step = series.length * BAR + GAP;
  const legend = series.map(([, [name, colour]], index) => {
    const x = LEFT + index * 130;
    return `<rect x="${x}" y="38" width="12" height="12" fill="${colour}"/><text x="${x + 18}" y="49">${name}</text>`;
  });
  const bars = results.flatMap((result, row) => {
    const top = 68 + row * step;
    const longest = Math.max(...series.map(([key]) => result[key].cpu));
    return [
      `<text x="${LEFT - 12}" y="${top + 28}" text-anchor="end">${result.name}</text>`,
      ...series.map(([key, [, colour]], index) => {
        const [y, width] = [top + index * BAR, Math.round((result[key].cpu / longest) * 470)];
        return `<rect x="${LEFT}" y="${y}" width="${width}" height="${BAR - 2}" fill="${colour}"/><text x="${LEFT + width + 6}" y="${y + 11}">${figure(result[key].cpu)} µs</text>`;
      }),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${68 + results.length * step}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="${LEFT}" y="24" font-weight="bold">CPU for each request, server and PostgreSQL together. Less is better.</text>`,
    ...legend,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
