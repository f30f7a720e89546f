import { fileError } from '../../../engine/errors.js';
import { cacheSetting, DiskCache } from '../../../engine/files/disk-cache.js';
import { formatBytes } from '../../../engine/text/bytes.js';
import { aligned, print, printJson } from '../report.js';
import { counted } from '../summary.js';

export default function cache(action: 'clear' | undefined, { json }: { json?: boolean }): void {
  const setting = cacheSetting();
  if (!setting) return json ? printJson({ folder: null }) : print('the cache is off, as SCOPEFLOW_CACHE says');
  const { folder, limit } = setting;
  try {
    const store = new DiskCache(setting);
    const { entries, bytes } = store.survey();
    if (action) store.clear();
    const content = `${counted(entries, 'value')}, ${formatBytes(bytes)}`;
    if (json) return printJson({ folder, limit, ...(action ? store.survey() : { entries, bytes }) });
    if (action) return print(`removed ${content} from ${folder}`);
    print(
      aligned([
        ['folder', folder],
        ['holds', content],
        ['limit', formatBytes(limit)],
      ]),
    );
  } catch (error) {
    throw fileError(error, action ? 'write' : 'read', folder);
  }
}
