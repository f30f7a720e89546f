declare module 'seek-bzip' {
  const bzip: {
    decode(
      input: { readByte(): number; read(bytes: Uint8Array, at: number, length: number): number },
      output: { writeByte(byte: number): void },
    ): void;
  };
  export default bzip;
}
