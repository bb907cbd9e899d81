const NUMBER = /^(-?)(\d+)(?:\.(\d+))?$/;

export function isDecimal(text: string): boolean {
  return NUMBER.test(text);
}

/** Compares two decimal numbers exactly, whatever their length. */
export function compareDecimals(a: string, b: string): number {
  // A double holds 15 digits exactly.
  if (a.length <= 15 && b.length <= 15) return Number(a) - Number(b);
  const [, signA = '', wholeA = '', fractionA = ''] = NUMBER.exec(a) ?? [];
  const [, signB = '', wholeB = '', fractionB = ''] = NUMBER.exec(b) ?? [];
  const places = Math.max(fractionA.length, fractionB.length);
  const left = BigInt(signA + wholeA + fractionA.padEnd(places, '0'));
  const right = BigInt(signB + wholeB + fractionB.padEnd(places, '0'));
  return left === right ? 0 : left < right ? -1 : 1;
}

/** A finite number in the language's own form, which has no exponent. */
export function toDecimal(value: number): string {
  const [, sign, digit, fraction = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e([+-]\d+)$/.exec(String(value)) ?? [];
  if (exponent === undefined) return String(value);
  const shift = Number(exponent);
  const digits = `${digit}${fraction}`;
  return sign + (shift < 0 ? `0.${'0'.repeat(-shift - 1)}${digits}` : digits.padEnd(shift + 1, '0'));
}
