import { listImages } from '../../engine/formats/batch.js';
import { channelTable, fieldTable, planeTable, seriesTable } from '../../engine/formats/metadata.js';
import { openFile } from '../../engine/formats/read.js';
import { survey } from '../../engine/formats/survey.js';
import { defineNode } from '../../engine/node/define.js';
import { path } from '../../engine/node/params.js';

export const metadata = defineNode({
  type: 'image.metadata',
  summary: 'Gives what image files say about themselves as tables, without reading pixels.',
  help: `What is unknown is NaN or empty text. \`fields\` lists each attribute and text of the OME-XML in document \
order, but for pixels and planes, under keys such as \`Instrument[0]/Objective[1]@LensNA\`; an index counts the \
siblings of that name.`,
  outputs: {
    table: { type: 'table', help: 'A row for each series: name, format, lengths, type, levels, steps and position' },
    channels: { type: 'table', help: 'A row for each channel: name, fluor and wavelengths' },
    planes: { type: 'table', help: 'A row for each plane that the OME-XML notes: time, exposure and position' },
    fields: { type: 'table', help: 'Everything else in the OME-XML, as key and value' },
  },
  params: { path: path({ required: true, help: 'File, folder or pattern' }) },
  list: (params, work, ignores) => listImages(params.path, {}, work, ignores),
  async run(_, params, work, item) {
    const file = await openFile(item.file ?? params.path, {}, (message) => work.warn(message));
    return {
      table: async () => seriesTable(file.format, await survey(file)),
      channels: async () => channelTable(await survey(file)),
      planes: () => planeTable(file),
      fields: () => fieldTable(file),
    };
  },
});
