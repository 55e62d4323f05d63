/** @file Reads tiles from the PMTiles (version 3) archives that `stipple publish` writes. */

/** @import { Parts } from "./loader.js" */

/** @typedef {{id: number, run: number, length: number, offset: number}} Entry A run of 0 is a directory. */

/** The header and the root directory lie within this many bytes. */
const START_BYTES = 16_384;
const GZIP = 2;

export class Archive {
  /** @type {Map<number, Promise<Entry[]>>} The leaf directories, by their offsets. */
  #leaves = new Map();

  /**
   * @param {Parts} parts
   * @param {string} name
   */
  static async open(parts, name) {
    const start = await parts.read(name, [0, START_BYTES]);
    const fields = new DataView(start.buffer);
    const number = (/** @type {number} */ at) => Number(fields.getBigUint64(at, true));
    const root = await entriesOf(parts.unzip(start.slice(number(8), number(8) + number(16))));
    const header = { leaves: number(40), tiles: number(56), isGzipped: start[98] === GZIP };
    return new Archive(parts, name, { root, ...header });
  }

  /**
   * @param {Parts} parts
   * @param {string} name
   * @param {{root: Entry[], leaves: number, tiles: number, isGzipped: boolean}} header
   */
  constructor(parts, name, header) {
    this.parts = parts;
    this.name = name;
    this.header = header;
  }

  /**
   * @param {number[]} tile Its zoom, column and row.
   * @returns {Promise<Response | undefined>} Undefined for an empty tile.
   */
  async tile(tile) {
    const { read, unzip } = this.parts;
    const id = idOf(tile);
    const find = (/** @type {Entry[]} */ entries) => entries.findLast((entry) => entry.id <= id);
    let entry = find(this.header.root);
    while (entry?.run === 0) entry = find(await this.#leaf(entry));
    if (!entry || id >= entry.id + entry.run) return undefined;
    const bytes = await read(this.name, [this.header.tiles + entry.offset, entry.length]);
    return this.header.isGzipped ? unzip(bytes) : new Response(bytes);
  }

  /** @param {Entry} entry */
  #leaf({ offset, length }) {
    const { read, unzip } = this.parts;
    const leaf =
      this.#leaves.get(offset) ??
      read(this.name, [this.header.leaves + offset, length])
        .then(unzip)
        .then(entriesOf);
    this.#leaves.set(offset, leaf);
    leaf.catch(() => this.#leaves.delete(offset));
    return leaf;
  }
}

/**
 * A directory is a count and four columns of base-128 integers.
 * @param {Response} directory
 * @returns {Promise<Entry[]>}
 */
async function entriesOf(directory) {
  const bytes = new Uint8Array(await directory.arrayBuffer());
  let at = 0;
  function next() {
    let number = 0;
    for (let scale = 1; ; scale *= 128) {
      number += (bytes[at] & 127) * scale;
      if (!(bytes[at++] & 128)) return number;
    }
  }
  const count = next();
  const [steps, runs, lengths, places] = [0, 1, 2, 3].map(() =>
    Array.from({ length: count }, next),
  );
  let last = { id: 0, run: 0, length: 0, offset: 0 };
  return steps.map((step, i) => {
    const offset = places[i] ? places[i] - 1 : last.offset + last.length;
    return (last = { id: last.id + step, run: runs[i], length: lengths[i], offset });
  });
}

/**
 * The number of tiles at lower zooms, plus the tile's place on the Hilbert curve of its own.
 * @param {number[]} tile
 */
function idOf([zoom, x, y]) {
  let id = (4 ** zoom - 1) / 3;
  for (let half = 2 ** zoom / 2; half >= 1; half /= 2) {
    const [isEast, isSouth] = [x >= half, y >= half];
    id += half * half * (isEast ? 3 - Number(isSouth) : Number(isSouth));
    [x, y] = [x % half, y % half];
    if (!isSouth) [x, y] = isEast ? [half - 1 - y, half - 1 - x] : [y, x];
  }
  return id;
}
