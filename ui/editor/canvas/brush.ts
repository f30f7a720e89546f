import { theme } from '../shell/theme.js';

const MOST_MEASURED = 5000;

/** The theme's colours and fonts, and text that is cut to fit. Asking the page for them each frame would be slow. */
class Brush {
  readonly #values = new Map<string, string>();
  readonly #fitted = new Map<string, string>();

  constructor() {
    theme.subscribe(() => this.#values.clear());
  }

  colour(name: string): string {
    if (!this.#values.has(name)) this.#values.set(name, theme.value(name));
    return this.#values.get(name) as string;
  }

  portColour(type: string): string {
    return this.colour(`port-${type}`) || this.colour('muted');
  }

  font(size: number, style = '400'): string {
    return `${style} ${size}px ${this.colour('font')}`;
  }

  /** As much of a line as fits a width in the context's font. */
  fitted(context: CanvasRenderingContext2D, font: string, text: string, width: number): string {
    const key = `${font}|${width}|${text}`;
    const known = this.#fitted.get(key);
    if (known !== undefined) return known;
    const letters = [...text.slice(0, 400).replace(/\s+/g, ' ')];
    const cut = (count: number): string => letters.slice(0, count).join('') + (count < letters.length ? '…' : '');
    let count = letters.length;
    for (let taken; count > 0 && (taken = context.measureText(cut(count)).width) > width;)
      count = Math.min(count - 1, Math.ceil((count * width) / taken) + 1);
    if (this.#fitted.size > MOST_MEASURED) this.#fitted.clear();
    this.#fitted.set(key, cut(count));
    return cut(count);
  }
}

export const brush = new Brush();

type Write = (text: string, x: number, y: number, width: number, colour: string, align?: CanvasTextAlign) => void;

/** Writes lines of one font, each cut to its width. */
export function writer(context: CanvasRenderingContext2D, size: number, style?: string): Write {
  const font = (context.font = brush.font(size, style));
  return (text, x, y, width, colour, align = 'left') => {
    [context.fillStyle, context.textAlign] = [brush.colour(colour), align];
    context.fillText(brush.fitted(context, font, text, width), x, y);
  };
}
