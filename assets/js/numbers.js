// Reading, snapping and writing the values of parameters.

const DECIMAL = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const TYPED = new RegExp(`^([+-]?)(${DECIMAL})?(\\*?(?:pi|π))?(?:/(${DECIMAL}))?(°|deg)?$`);
const PREFIXES = " KMGT";
// A box takes any unit of the same kind as its own.
const UNIT_SIZES = [{ km: 1e3, m: 1, cm: 1e-2, mm: 1e-3, "µm": 1e-6 }, { s: 1, ms: 1e-3, "µs": 1e-6, ns: 1e-9 }];
const LOG_STEP = 10 ** 0.02;

/** "0.5", "0,5", "1e-3", "pi/2", "2.4 GHz" "20 dB" and, for an angle, "45°". NaN for anything else. */
export function parse(text, { unit = "", degrees: meaning = null, integer = false, isSound = false }) {
  // M is mega and m is milli, except that a careless "mhz" means MHz.
  if (unit === "Hz" && /m(Hz|HZ)$/.test(text.trim())) return rounded(parse(text.trim().slice(0, -3), {}) / 1000, 15);
  if ({ Hz: /m$/, ms: /Ms$/, mm: /Mm$/ }[unit]?.test(text.trim())) return NaN;
  const sizes = UNIT_SIZES.find((each) => unit in each);
  const [, amount, other] = /^(.+?) *([kcmµn]?[ms])$/.exec(text.trim().replace(/[uμ](?=[ms]$)/, "µ")) ?? [];
  if (sizes?.[other] && other !== unit) return rounded((parse(amount, {}) * sizes[other]) / sizes[unit], 15);
  if (unit && !["Hz", "°"].includes(unit) && text.trim().toLowerCase().endsWith(unit.toLowerCase())) {
    return parse(text.trim().slice(0, -unit.length), { integer });
  }
  if (unit === "°" && /rad$/i.test(text.trim())) return (parse(text, { unit: "rad" }) * 180) / Math.PI;
  if (integer && /^\d{1,3}([, ]\d{3})+$/.test(text.trim())) return Number(text.replace(/\D/g, ""));
  if (unit === "Hz" && !isSound && /^[\d.,]+$/.test(text.trim()) && parse(text, {}) < 1000) return NaN; // GHz, most likely
  const [, number, prefix] = (unit === "Hz" && /^(.+?) *([kMGT]?)(?:Hz)?$/i.exec(text.trim())) || [];
  if (number) return rounded(parse(number, {}) * 1000 ** PREFIXES.indexOf(prefix.toUpperCase() || " "), 15);
  // 1,000 may be a thousand or one.
  if (/^\W?[1-9]\d{0,2},\d{3}$/.test(text.trim())) return NaN;
  const plain = text.trim().toLowerCase().replace("−", "-").replace(",", ".");
  const [, sign, digits, pi, divisor, degrees] = TYPED.exec(plain.replace(/ *([*/°]|pi|π|deg) */g, "$1")) ?? [];
  if (!(digits || pi) || (degrees && !meaning && unit !== "°")) return NaN;
  const value = (Number(sign + (digits ?? 1)) * (pi ? Math.PI : 1)) / (divisor ?? 1);
  if (!degrees || !meaning) return value;
  // Two sources this far apart, on either side of broadside.
  if (meaning === "separation") return Math.abs(value) > 60 ? NaN : Math.min(Math.PI, 2 * Math.PI * Math.sin((value / 360) * Math.PI));
  return (value / 180) * Math.PI;
}

export const inDegrees = (text) => /°|deg/i.test(text);

/** Why typed text was not taken. */
export function complaint(text, { unit, degrees, expectation }) {
  if (unit === "Hz") return "Give a frequency with its unit, such as 2.4 GHz or 800 Hz, from 0.001 Hz to 1000 THz.";
  if (unit !== "rad" || !inDegrees(text)) return `${expectation}.`;
  if (!degrees) return `This value is in rad of μ, and cannot be typed in degrees. ${expectation}.`;
  return `${expectation}${degrees === "phase" ? ", or from −180° to 180°" : "; or type an angle such as 2°, up to 60°"}.`;
}

/** A value as its box shows it. */
export function typable(value, { unit }, digits) {
  if (typeof value !== "number") return "";
  if (unit !== "Hz") return String(rounded(value, digits));
  const thousands = clamp(Math.floor(Math.log10(value) / 3), 0, 4);
  return `${rounded(value / 1000 ** thousands, 9)} ${["", "k", "M", "G", "T"][thousands]}Hz`;
}

/** Such as "π/3" or "-2π/3", and "" for any value that is no multiple of π/12. */
export function fractionOfPi(value) {
  const parts = [1, 2, 3, 4, 6, 12].find((count) => Math.abs(Math.sin(value * count)) < 1e-9);
  const count = Math.round((value * parts) / Math.PI);
  return count ? `${count < 0 ? "-" : ""}${Math.abs(count) > 1 ? Math.abs(count) : ""}π${parts > 1 ? `/${parts}` : ""}` : "";
}

export const allowed = (value, { low, high, integer }) =>
  value >= low && value <= high && (!integer || Number.isInteger(value));

export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
export const rounded = (value, digits) => Number(value.toPrecision(digits));

/** The nearest value at which a slider rests. */
export function snap(value, { low, high, step, log, unit }) {
  if (value <= low * (log ? 1 + 1e-9 : 1)) return low;
  if (value >= high * (log ? 1 - 1e-9 : 1)) return high;
  const coarse = log || !step ? rounded(value, 3) : value;
  const stepped = step ? Math.round(coarse / step) * step : coarse;
  // Whole degrees must keep every digit in radians, or π/2 would be missed.
  return clamp(unit === "rad" ? stepped : rounded(stepped, 12), low, high);
}

export function stepped(value, count, parameter) {
  const { log, step } = parameter;
  const next = log ? snap(value * LOG_STEP ** count, parameter) : value;
  return next === value ? snap(value + count * step, parameter) : next;
}

const RAISED = Object.fromEntries([..."-0123456789"].map((c, i) => [c, "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"[i]]));

export function written(value, digits = 4, plain = null) {
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e").map(Number);
  if (plain ?? (exponent >= -3 && exponent < 6)) return String(rounded(value, digits)).replace("-", "−");
  if (!exponent) return String(mantissa);
  const power = `10${[...String(exponent)].map((c) => RAISED[c]).join("")}`;
  return mantissa === 1 ? power : `${mantissa}×${power}`.replace("-", "−");
}

/** The least and the largest number in some lists, which may hold null. */
export function extent(lists) {
  let least = Infinity;
  let most = -Infinity;
  for (const list of lists) {
    for (const value of list) {
      if (value !== null && value < least) least = value;
      if (value !== null && value > most) most = value;
    }
  }
  return least <= most ? [least, most] : [1, 1];
}

/** A parameter in a unit that is `factor` times smaller. */
export function inUnit({ title, low, high }, unit, factor) {
  // Rounded inwards, so that each end is accepted as it is written.
  const ends = [rounded(low * factor * 1.001, 4), rounded(high * factor * 0.999, 4)];
  const expectation = `${title} must be a number from ${ends[0]} to ${ends[1]} ${unit}`;
  return { title, unit, low: low * factor, high: high * factor, label: `${title} (${unit})`, expectation };
}
