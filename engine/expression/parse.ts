import { ScopeflowError } from '../errors.js';
import { unknownName } from '../text/suggest.js';
import { type Token, tokenAt, unexpected } from './tokens.js';
import { COMPARISONS, constant, type Expression, FUNCTIONS, type Operator } from './tree.js';

const MOST_CHARACTERS = 4096;
const MOST_LEVELS = 64;
const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['nan', NaN],
]);
const WORD_FOR = new Map([
  ['&&', 'and'],
  ['||', 'or'],
  ['!', 'not'],
]);
const KEYWORDS = [...WORD_FOR.values()];

/** Recursive descent; the methods run from the loosest operator to the tightest. */
class Parser {
  #token: Token;
  /** Counted apart, so that a sign does not use up one of the levels of brackets. */
  readonly #levels = { brackets: 0, operators: 0 };

  constructor(
    private readonly source: string,
    private readonly names?: readonly string[],
  ) {
    this.#token = tokenAt(source, 0);
  }

  whole(): Expression {
    const expression = this.#choice();
    if (this.#token.kind !== 'end') throw unexpected(this.#token, 'an operator');
    return expression;
  }

  #choice(): Expression {
    const condition = this.#chain(['or'], () => this.#chain(['and'], () => this.#negation()));
    if (!this.#take(['?'])) return condition;
    return this.#deeper('operators', () => {
      const ifTrue = this.#choice();
      this.#expect(':');
      return { op: '?', args: [condition, ifTrue, this.#choice()] };
    });
  }

  #negation(): Expression {
    if (this.#take(['not'])) return { op: 'not', args: [this.#deeper('operators', () => this.#negation())] };
    return this.#chain(COMPARISONS, () =>
      this.#chain(['+', '-'], () => this.#chain(['*', '/', '%'], () => this.#signed())),
    );
  }

  #signed(): Expression {
    const sign = this.#take(['-', '+']);
    if (sign) {
      const operand = this.#deeper('operators', () => this.#signed());
      return sign === '-' ? { op: 'negate', args: [operand] } : operand;
    }
    const base = this.#operand();
    return this.#take(['^']) ? { op: '^', args: [base, this.#deeper('operators', () => this.#signed())] } : base;
  }

  #operand(): Expression {
    if (this.#take(['('])) {
      const inner = this.#deeper('brackets', () => this.#choice());
      this.#expect(')');
      return inner;
    }
    const token = this.#advance();
    const { kind, text } = token;
    if (kind === 'number') return constant(Number(text));
    if (kind === 'text' && !this.names) return { op: 'text', value: text.slice(1, -1) };
    if (kind === 'column') return this.#name(text.slice(1, -1), token);
    if (kind !== 'word' || KEYWORDS.includes(text)) throw unexpected(token, 'a number, a name or "("');
    if (this.#take(['('])) return this.#call(token);
    const value = CONSTANTS.get(text);
    return value === undefined ? this.#name(text, token) : constant(value);
  }

  #name(name: string, { position }: Token): Expression {
    if (!this.names || this.names.includes(name)) return { op: 'name', name };
    throw new ScopeflowError(
      `at position ${position}, ${unknownName('name', name, [...this.names, ...CONSTANTS.keys()])}`,
    );
  }

  #call({ text, position }: Token): Expression {
    if (!Object.hasOwn(FUNCTIONS, text)) {
      throw new ScopeflowError(`at position ${position}, ${unknownName('function', text, Object.keys(FUNCTIONS))}`);
    }
    const op = text as keyof typeof FUNCTIONS;
    const args: Expression[] = [];
    do args.push(this.#deeper('brackets', () => this.#choice()));
    while (this.#take([',']));
    this.#expect(')');
    const [least, most] = FUNCTIONS[op];
    if (args.length >= least && args.length <= most) return { op, args };
    const wanted = `${least}${most > least ? ' or more' : ''} argument${most > 1 ? 's' : ''}`;
    throw new ScopeflowError(
      `unexpected number of arguments at position ${position}; ${op} takes ${wanted}, not ${args.length}`,
    );
  }

  #chain(operators: readonly Operator[], operand: () => Expression): Expression {
    let left = operand();
    for (let op = this.#take(operators); op; op = this.#take(operators)) left = { op, args: [left, operand()] };
    return left;
  }

  #deeper(kind: 'brackets' | 'operators', parse: () => Expression): Expression {
    if (++this.#levels[kind] > MOST_LEVELS) {
      const { position } = this.#token;
      throw new ScopeflowError(
        `nested over the limit of ${MOST_LEVELS} levels at position ${position}; split it over several nodes`,
      );
    }
    const expression = parse();
    this.#levels[kind]--;
    return expression;
  }

  #take<Text extends string>(wanted: readonly Text[]): Text | undefined {
    const found = wanted.find((text) => text === (WORD_FOR.get(this.#token.text) ?? this.#token.text));
    if (found) this.#advance();
    return found;
  }

  #expect(symbol: string): void {
    if (!this.#take([symbol])) throw unexpected(this.#token, `"${symbol}"`);
  }

  #advance(): Token {
    const token = this.#token;
    this.#token = tokenAt(this.source, token.position - 1 + token.text.length);
    return token;
  }
}

/** Parses the expression language. With `names`, it is numeric and may use no other names; without, it is a table's. */
export function parseExpression(source: string, names?: readonly string[]): Expression {
  if (source.length > MOST_CHARACTERS) {
    throw new ScopeflowError(`${source.length} characters are over the limit of 4096; split it over several nodes`);
  }
  return new Parser(source, names).whole();
}
