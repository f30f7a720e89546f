import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { filesBelow, folderWith } from '../../support/folders.js';
import { image, tabulate } from '../../support/images.js';
import { altered, loaded, ramp, saved } from '../../support/stored.js';
import { describeWithPython } from '../../support/suites.js';

const shape = { t: 2, c: 3, z: 4, y: 5, x: 6 };
const calibration = { pixelSize: { x: 0.65, y: 0.325, z: null }, timeStep: 0.1 };
const five = image(shape, 'uint16', ramp(720), { ...calibration, rows: 2 });
const stack = image({ z: 4, y: 5, x: 6 }, 'uint16', ramp(120));

describe('NIfTI', () => {
  it.each([
    ['plain', (bytes: Buffer) => bytes.subarray(0, -70)],
    ['gzip', (bytes: Buffer) => gzipSync(bytes, { level: 0 }).subarray(0, -78)],
  ])('keeps the whole planes of a cut %s file only when asked', async (_, cut) => {
    const path = altered(await saved(stack, 'a.nii'), cut);
    await expect(loaded(path)).rejects.toThrow(/truncated.*incomplete/);
    expect((await loaded(path, { incomplete: 'trim' })).pixels).toEqual(ramp(60));
  });

  it('reads a gzip file of several members', async () => {
    const split = (bytes: Buffer) => Buffer.concat([gzipSync(bytes.subarray(0, 400)), gzipSync(bytes.subarray(400))]);
    expect((await loaded(altered(await saved(stack, 'a.nii'), split))).pixels).toEqual(ramp(120));
  });

  it('refuses a gzip file with a changed pixel', async () => {
    const big = image({ y: 90, x: 90 }, 'uint8', ramp(8100, 251));
    const path = altered(await saved(big, 'a.nii'), (bytes) => gzipSync(bytes, { level: 0 }).fill(9, 7000, 7001));
    await expect(loaded(path)).rejects.toThrow('corrupt');
  });

  it('compresses an image that is made in another order, and leaves nothing else', async () => {
    const path = await saved({ ...five, reading: { rows: 2, order: ['t', 'y', 'z', 'c'] } }, 'a.nii.gz');
    expect(await loaded(path)).toMatchObject({ pixels: ramp(720), ...calibration });
    expect(filesBelow(join(path, '..'))).toEqual(['a.nii.gz']);
  });
});

describeWithPython('NIfTI and nibabel', ['nibabel'], (python) => {
  it('writes what nibabel reads', async () => {
    const seen = python(
      `import sys, json, nibabel as nb, numpy as np
print(json.dumps([dict(pixels=np.asarray(i.dataobj).transpose(3, 4, 2, 1, 0).ravel().tolist(), dtype=str(i.get_data_dtype()),
  zooms=[float(str(z)) for z in i.header['pixdim'][1:5]], units=i.header.get_xyzt_units(), identity=bool((i.affine == np.eye(4)).all()))
  for i in [nb.Nifti1Image.from_filename(p) for p in sys.argv[1:]]]))`,
      await saved(five, 'a.nii'),
      await saved(five, 'a.nii.gz'),
    );
    // nibabel takes a step of 0 for 1.
    const wanted = {
      pixels: ramp(720),
      dtype: 'uint16',
      zooms: [0.65, 0.325, 1, 0.1],
      units: ['micron', 'sec'],
      identity: true,
    };
    expect(seen).toEqual([wanted, wanted]);
  });

  it('reads what nibabel writes', async () => {
    const folder = folderWith();
    python(
      `import sys, os, nibabel as nb, numpy as np
os.chdir(sys.argv[1]); a = np.arange(120).reshape(4, 5, 6).T
i = nb.Nifti2Image(a, np.diag([.5, .25, 2, 1]), nb.Nifti2Header(endianness='>'), dtype='i8'); i.header.set_xyzt_units('mm'); i.to_filename('two.nii.gz')
i = nb.Nifti1Image(a.astype('i2'), None); i.header.set_slope_inter(.5, -3); i.to_filename('scaled.nii')
nb.Nifti1Image(np.arange(120, dtype='u1').view([(c, 'u1') for c in 'RGB']).reshape(2, 4, 5).T, None).to_filename('rgb.nii')
nb.Nifti1Image(a.astype('c8'), None).to_filename('complex.nii')`,
      folder,
    );
    const read = (name: string) => loaded(join(folder, name));
    expect(await read('two.nii.gz')).toMatchObject({
      dtype: 'float64',
      pixels: ramp(120),
      pixelSize: { x: 500, y: 250, z: 2000 },
    });
    expect(await read('scaled.nii')).toMatchObject({
      dtype: 'float32',
      pixels: ramp(120).map((i) => i / 2 - 3),
      pixelSize: { x: null },
    });
    expect((await read('rgb.nii')).pixels).toEqual(tabulate({ c: 3, x: 40 }, ({ c, x }) => 3 * x + c));
    await expect(read('complex.nii')).rejects.toThrow('unsupported: complex');
  });
});

describeWithPython('NPZ from NumPy', ['numpy'], (python) => {
  it('gives each array as a series, and refuses damage', async () => {
    const folder = folderWith();
    python(
      `import sys, os, numpy as np, zipfile
os.chdir(sys.argv[1]); a = np.arange(120).reshape(4, 5, 6); arrays = dict(first=a.astype('>u2'), zweite_ü=np.asfortranarray(a, 'f2'))
np.savez('stored.npz', **arrays); np.savez_compressed('packed.npz', **arrays)
zipfile.ZIP64_LIMIT = 10; np.savez_compressed('wide.npz', **arrays)`,
      folder,
    );
    for (const name of ['stored.npz', 'packed.npz', 'wide.npz'])
      for (const series of [0, 'zweite_ü'])
        expect((await loaded(join(folder, name), { series })).pixels).toEqual(ramp(120));
    const changed = altered(join(folder, 'packed.npz'), (bytes) => bytes[bytes.indexOf('PK\x01\x02') + 16]++);
    await expect(loaded(changed)).rejects.toThrow(/corrupt.*checksum/);
    await expect(loaded(altered(changed, (bytes) => bytes.subarray(0, 300)))).rejects.toThrow('truncated');
  });
});
