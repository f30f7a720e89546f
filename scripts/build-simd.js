// Compiles each `name.as.ts` (AssemblyScript) to a `name.wasm.ts` that holds its bytes and the types of its exports.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { filesIn, hashOf, LAYERS, root } from './sources.js';

const FLAGS = `-O3 --noAssert --runtime stub --enable simd,threads --use abort=
  --importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536`.split(/\s+/);

/** Inlines every function that is not exported. The `@inline` decorator would do, but it is not TypeScript. */
async function inlining() {
  const { CommonFlags, DecoratorFlags, ElementKind } = await import('assemblyscript');
  return {
    afterInitialize(program) {
      for (const element of program.elementsByName.values()) {
        const isOurs = element.kind === ElementKind.FunctionPrototype && !element.internalName.startsWith('~lib');
        if (isOurs && !element.is(CommonFlags.Export)) element.decoratorFlags |= DecoratorFlags.Inline;
      }
    },
  };
}

async function compile(file) {
  const { default: asc } = await import('assemblyscript/asc');
  const written = {};
  const { error, stderr } = await asc.main(
    [basename(file), '--baseDir', dirname(file), ...FLAGS, '-o', 'wasm', '-t', 'text'],
    {
      writeFile: (name, content) => void (written[name] = content),
      transforms: [await inlining()],
    },
  );
  if (error) throw new Error(`${file}\n${stderr.toString()}`);
  // Every thread and module shares one memory, so none may keep anything at a fixed address.
  if (/^ \(data /m.test(written.text))
    throw new Error(`${file} has static data: avoid arrays, strings and Math tables`);
  return written.wasm;
}

function signaturesOf(source) {
  return [...source.matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm)].map(([, name, parameters, result]) => {
    const names = [...parameters.matchAll(/(\w+):/g)].map((match) => `${match[1]}: number`);
    return `  ${name}(${names.join(', ')}): ${result === 'void' ? 'void' : 'number'};`;
  });
}

export async function buildSimd() {
  for (const file of filesIn(...LAYERS).filter((name) => name.endsWith('.as.ts'))) {
    const target = file.replace(/\.as\.ts$/, '.wasm.ts');
    const header = `// Generated from ${basename(file)} (${hashOf([file, fileURLToPath(import.meta.url)])}).\n`;
    if (existsSync(target) && readFileSync(target, 'utf8').startsWith(header)) continue;
    const loader = relative(dirname(file), join(root, 'engine/compute/simd.js')).replaceAll('\\', '/');
    const bytes = Buffer.from(await compile(file)).toString('base64');
    const signatures = signaturesOf(readFileSync(file, 'utf8')).join('\n');
    writeFileSync(
      target,
      `${header}import { simdModule } from './${loader}';\n\nexport default simdModule<{\n${signatures}\n}>('${bytes}');\n`,
    );
  }
}
