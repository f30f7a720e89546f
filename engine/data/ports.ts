/** Also runs in the editor's page, so it imports nothing of the engine's. */
export type PortType = 'image' | 'mask' | 'labels' | 'table' | 'number' | 'figure';

export const isImageType = (type: PortType): boolean => type === 'image' || type === 'mask' || type === 'labels';

/** Whether an output may be wired to an input. Any image serves as a mask or as labels. */
export const fits = (output: PortType, input: PortType): boolean =>
  output === input || (isImageType(output) && isImageType(input));
