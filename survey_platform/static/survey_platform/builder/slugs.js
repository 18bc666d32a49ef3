// Generates a question's name, or an option's value, from its label.
const MOST_WORDS = 5;
// These words are dropped from a label that is too long to be used whole.
const FILLERS = new Set(`a about an and are at be did do does for have how in is it of on or our please that the this to us was we were what which with would you your
  as com como da de do e em o os para por qual que seu sua um uma voce au comment des du en est et la le les pour quel quelle un une vos votre vous`.split(/\s+/));
// Signs that are spelled out, because they may be all that tells options apart, as in "A+" and "A-", or "< 5" and "> 5".
const SIGNS = [
  [/<=|≤/g, "at most"],
  [/>=|≥/g, "at least"],
  [/</g, "under"],
  [/>/g, "over"],
  [/\+/g, "plus"],
  [/−|(?<![\p{L}\p{N}]|\d\s+)[-–](?=\d)|(?<=[\p{L}\p{N}])[-–](?=\s*(?:$|\)))/gu, "minus"],
  [/(?<=^\D*\d[\d.,]*)\s*[-–]\s*(?=\d[\d.,]*\D*$)/g, "to"],
  [/%/g, "percent"],
  [/(?<=\p{L})[#♯]/gu, "sharp"],
];

const withoutMarkup = (label) => label.replace(/\$\{.*?\}|<\/?[a-z][^<>]*>|['’]/gi, "");

function slug(text) {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").normalize("NFC");
  const words = plain.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const telling = words.filter((word) => !FILLERS.has(word));
  return [...(words.length > MOST_WORDS && telling.length ? telling : words).slice(0, MOST_WORDS).join("_")].slice(0, 40).join("");
}

export const nameFrom = (label) => slug(withoutMarkup(label)).replace(/^(?=\p{N})/u, "q");

// Returns the number that a text clearly is, or null. "007" is a code, and "1,500" is ambiguous.
export function numberIn(text) {
  const plain = text.trim().replace(/^[−–]/, "-");
  if (!/^[-+]?(0|[1-9]\d*)([.,]\d+)?$/.test(plain) || /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(plain) || plain.replace(/\D/g, "").length > 15) return null;
  const number = Number(plain.replace(",", ".")) + 0;
  return String(number).includes("e") ? null : number;
}

// Returns a text value for a label. It looks like a number only if that number is the whole label.
export function textFrom(label) {
  const text = slug(SIGNS.reduce((sofar, [sign, word]) => sofar.replace(sign, ` ${word} `), withoutMarkup(label)));
  return /^[\d_]+$/.test(text) && !/^0\d+$/.test(label.trim()) ? `number_${text}` : text;
}

export const valueFrom = (label) => numberIn(withoutMarkup(label).replace(/^\*+|\*+$/g, "")) ?? textFrom(label);

export function numbered(stem, isTaken, first) {
  for (let n = first; ; n++) if (!isTaken(`${stem}_${n}`)) return `${stem}_${n}`;
}
