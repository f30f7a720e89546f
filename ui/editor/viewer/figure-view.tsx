import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';

/** As an image with no origin, a figure can run no script and load nothing, even when it is opened in a tab. */
export function FigureView({ svg, name }: { svg: string; name: string }): JSX.Element {
  const address = useMemo(() => `data:image/svg+xml,${encodeURIComponent(svg.replace(/\p{Cs}/gu, '\uFFFD'))}`, [svg]);
  const [isEnlarged, setEnlarged] = useState(false);
  return (
    <div class={`figure-view ${isEnlarged ? 'enlarged' : ''}`}>
      <img src={address} alt={`The figure of ${name}`} onClick={() => setEnlarged(!isEnlarged)} />
    </div>
  );
}
