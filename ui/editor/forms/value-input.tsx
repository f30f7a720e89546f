import type { JSX } from 'preact';
import { Button } from '../controls/button.js';
import { Select, Switch } from '../controls/choices.js';
import { attempt } from '../controls/notices.js';
import { NumberField } from '../controls/number-field.js';
import { TextField } from '../controls/text-field.js';
import { hasPlaceholder } from '../document/params.js';
import { asNumber, fromPlain, Numeral, same, toPlain, type Value } from '../document/value.js';
import { defaultText, type FieldSchema, shownText, typedValue } from './values.js';

export interface ValueInputProps {
  readonly label: string;
  readonly schema: FieldSchema;
  readonly value: Value | undefined;
  readonly isInvalid?: boolean;
  /** Nothing stands for the default. */
  readonly onChange: (value: Value | undefined, gesture?: symbol) => void;
  /** For a path: lets the user pick one. */
  readonly onBrowse?: () => Promise<string | undefined>;
}

const NOT_FINITE: Readonly<Record<string, number>> = {
  nan: NaN,
  inf: Infinity,
  '-inf': -Infinity,
  infinity: Infinity,
  '-infinity': -Infinity,
};

/** The control that suits a schema. A value that it could not show, such as `${name}`, gets a plain field. */
export function ValueInput({
  label,
  schema,
  value: written,
  isInvalid,
  onChange,
  onBrowse,
}: ValueInputProps): JSX.Element {
  const value = written ?? undefined;
  const choose = (chosen: unknown): void =>
    attempt(() => onChange(chosen === undefined ? undefined : fromPlain(chosen)));
  const common = {
    label,
    isInvalid,
    unit: schema.unit,
    placeholder: defaultText(schema) || (schema.required ? 'required' : 'not set'),
  };

  if (schema.enum && !hasPlaceholder(value)) {
    const options = schema.default === undefined ? [undefined, ...schema.enum] : schema.enum;
    const textOf = (option: unknown): string =>
      option === undefined ? common.placeholder : shownText(fromPlain(option), { type: 'string' });
    return (
      <Select<unknown>
        label={label}
        value={toPlain(value) ?? schema.default}
        options={options}
        textOf={textOf}
        onChange={choose}
      />
    );
  }
  if (schema.type === 'boolean' && (value === undefined || typeof value === 'boolean')) {
    if (schema.default === undefined || schema.default === null)
      return (
        <Select
          label={label}
          value={value}
          options={[undefined, true, false]}
          textOf={(option) => String(option ?? common.placeholder)}
          onChange={choose}
        />
      );
    return (
      <Switch
        label={label}
        value={value ?? schema.default === true}
        onChange={(isOn) => choose(isOn === schema.default ? undefined : isOn)}
      />
    );
  }
  if (schema.type === 'number' || schema.type === 'integer') {
    const onText = (typed: string): boolean => {
      const text = typed.trim();
      const word = text.toLowerCase().replace('.', '');
      if (text === '' || hasPlaceholder(text)) onChange(text || undefined);
      else if (Object.hasOwn(NOT_FINITE, word)) onChange(NOT_FINITE[word]);
      else return false;
      return true;
    };
    const isNumber = value === undefined || asNumber(value) !== undefined;
    return (
      <NumberField
        {...common}
        value={asNumber(value)}
        text={value instanceof Numeral || !isNumber ? shownText(value, schema) : undefined}
        fallback={typeof schema.default === 'number' ? schema.default : (schema.minimum ?? 0)}
        range={schema}
        isTypedOnly={!isNumber}
        onText={onText}
        onChange={(number, gesture) =>
          same(number, value) || (gesture ? attempt(() => onChange(number, gesture)) : onChange(number))
        }
      />
    );
  }
  const browse = async (): Promise<void> => {
    const path = await onBrowse?.();
    if (path !== undefined) onChange(path);
  };
  return (
    <div class="row top">
      <TextField
        {...common}
        wraps
        value={shownText(value, schema)}
        isMultiline={typeof value === 'string' && value.includes('\n')}
        onChange={(text) => onChange(typedValue(text, schema))}
      />
      {onBrowse && <Button icon="folder" title={`Choose ${label}`} onClick={() => attempt(browse)} />}
    </div>
  );
}
