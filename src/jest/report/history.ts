/** How a wait began and, more so, how it ended tell its story, and eight lines fit beside a diff. */
const KEPT_FIRST = 3;
const KEPT_LAST = 5;

interface Sighting {
  firstAt: number;
  count: number;
}

/** A wait's distinct failures in the order they first came. Only the first and last few are kept. */
export class History {
  private readonly sightings = new Map<string, Sighting>();
  private omitted = 0;

  record(gist: string, elapsed: number): void {
    const sighting = this.sightings.get(gist) ?? { firstAt: elapsed, count: 0 };
    sighting.count++;
    this.sightings.set(gist, sighting);
    const inTheMiddle = [...this.sightings].slice(KEPT_FIRST, -KEPT_LAST);
    for (const [omittedGist, { count }] of inTheMiddle) {
      this.sightings.delete(omittedGist);
      this.omitted += count;
    }
  }

  lines(): string[] {
    const sightings = [...this.sightings];
    const width = String(Math.round(sightings.at(-1)?.[1].firstAt ?? 0)).length;
    const lines = sightings.map(([gist, { firstAt, count }]) => {
      const time = String(Math.round(firstAt)).padStart(width);
      return `  ${time} ms  ${gist}${count > 1 ? `  (${count} times)` : ''}`;
    });
    if (this.omitted > 0) lines.splice(KEPT_FIRST, 0, `  … and ${this.omitted} more …`);
    return lines;
  }
}
