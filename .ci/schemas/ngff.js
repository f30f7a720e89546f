import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import { removeFolders } from '../../build/test/support/folders.js';
import { image } from '../../build/test/support/images.js';
import { saved } from '../../build/test/support/stored.js';

const json = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
const shape = { t: 2, c: 2, z: 2, y: 9, x: 9 };
const images = {
  calibrated: image(shape, 'uint16', ({ x }) => x, {
    pixelSize: { x: 0.65, y: 0.65, z: 2 },
    timeStep: 5,
    position: { x: -1, y: null, z: 3 },
    channels: [{ name: 'a<b & "c"' }, {}],
  }),
  blank: image({}, 'float32', [NaN]),
  labels: image(shape, 'uint32', ({ y }) => y, { kind: 'labels' }),
};

try {
  for (const ngff of [0.4, 0.5]) {
    const folder = join(process.argv[2], `ngff-${ngff}`);
    const ajv = new Ajv({ strict: false, schemas: readdirSync(folder).map((name) => json(folder, name)) });
    const fits = (schema, attributes) =>
      ajv.validate(`https://ngff.openmicroscopy.org/${ngff}/schemas/${schema}.schema`, attributes);
    for (const [name, each] of Object.entries(images)) {
      const path = await saved(each, 'a.zarr', { ngff, pyramid: 2 });
      const attributes = ngff === 0.4 ? json(path, '.zattrs') : json(path, 'zarr.json').attributes;
      for (const schema of ['image', 'strict_image', ...(name === 'labels' ? ['label'] : [])])
        assert(fits(schema, attributes), `${name} is no valid ${schema} of NGFF ${ngff}: ${ajv.errorsText()}`);
      delete (attributes.ome ?? attributes).multiscales[0].axes;
      assert(!fits('image', attributes), 'the schema lets an image without axes pass');
    }
    console.log(`OME-Zarr ${ngff} is valid.`);
  }
} finally {
  removeFolders();
}
