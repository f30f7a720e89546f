import { ARITHMETIC } from './arithmetic.js';

/** A function in the shader's own language, as GPU.js takes it. */
export interface NativeFunction {
  readonly name: string;
  readonly source: string;
  readonly argumentTypes: Readonly<Record<string, string>>;
  readonly returnType: string;
}

const [CONSTANTS, ...SOURCES] = ARITHMETIC.replace(/\/\/.*/g, '').split(/^(?=fn )/m);
const callsIn = (code: string): string[] => [...code.matchAll(/(\w+)\(/g)].map(([, name]) => name);
const FUNCTIONS = new Map(SOURCES.map((source) => [callsIn(source)[0], source]));

const typeOf = (wgsl: string): string => (wgsl === 'vec2f' ? 'Array(2)' : 'Number');

/** The functions of `ARITHMETIC` that a body calls. GPU.js does not follow their own calls, so the first brings all. */
export function nativeFunctionsFor(body: string): NativeFunction[] {
  const called = [...new Set(callsIn(body))].filter((name) => FUNCTIONS.has(`fn_${name}`));
  const needed = new Set(called.map((name) => `fn_${name}`));
  for (const name of needed) for (const callee of callsIn(FUNCTIONS.get(name) ?? '')) needed.add(callee);
  const all = CONSTANTS + [...needed].map((name) => FUNCTIONS.get(name) ?? '').join('');
  return called.map((name, index) => {
    const [, params, result] = /\((.*?)\) -> (\w+)/.exec(FUNCTIONS.get(`fn_${name}`) as string) as string[];
    const typed = params.split(', ').map((param) => param.split(': '));
    return {
      name,
      source: index === 0 ? all : '',
      argumentTypes: Object.fromEntries(typed.map(([param, type]) => [param, typeOf(type)])),
      returnType: typeOf(result),
    };
  });
}
