// Arithmetic on a picture's times, which its root element states as data attributes.

export class TimeAxis {
  /** Null for a picture with no times. */
  static of(svg) {
    return svg?.dataset.start ? new TimeAxis(svg) : null;
  }

  constructor(svg) {
    this.svg = svg;
    for (const key of ["start", "end", "first", "last", "left", "right"]) {
      this[key] = Number(svg.dataset[key]);
    }
    this.length = this.end - this.start;
  }

  timeAt(clientX) {
    const { x } = new DOMPoint(clientX, 0).matrixTransform(this.svg.getScreenCTM().inverse());
    const share = (x - this.left) / (this.right - this.left);
    return this.start + Math.min(Math.max(share, 0), 1) * this.length;
  }

  zoomed(factor) {
    const length = this.length / factor;
    return this.window(this.start + (this.length - length) / 2, length);
  }

  panned(direction) {
    return this.window(this.start + direction * Math.ceil(this.length / 2), this.length);
  }

  /** The nearest window of whole times that lies within the result's. */
  window(start, length) {
    length = Math.max(Math.min(Math.round(length), this.last - this.first), 1);
    start = Math.max(Math.min(Math.round(start), this.last - length), this.first);
    return { start, end: start + length };
  }
}
