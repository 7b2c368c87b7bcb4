// The fonts of labels, and how wide a label is in them.
/** @import { Sizes } from "./scene.d.ts" */

/** In letters. */
export const LONGEST_LABEL = 36
/** Fewer letters of a phrase, such as "mostly…", say nothing. One word of a list does. */
const SHORTEST_CUT = 14

/** @typedef {{ text: string, font: string, width: number }} MeasuredText */
/** @typedef {(label: string, font: string, longest?: number) => MeasuredText} Measure */

/** @param {Sizes} sizes */
export function fontsOf({ label, number }) {
  const family = "system-ui, sans-serif"
  const plain = `${label}px ${family}`
  return { plain, bold: `bold ${plain}`, number: `${number}px ${family}` }
}

/**
 * Cuts out a long label's middle, because names often differ only in their last characters.
 * @param {string} label
 * @param {number} longest
 */
export function shortened(label, longest) {
  const letters = [...label]
  if (letters.length > longest) {
    letters.splice(Math.floor(0.6 * longest), letters.length - longest + 1, "…")
  }
  return letters.join("")
}

/**
 * Lists a text and its beginnings that end with a whole word and "…", the longest first.
 * @param {string} text
 */
export function wordCuts(text) {
  const breaks = [...text.matchAll(/(?:[,;:]| –)?[ _/]+/g)].filter(
    (found) => found.index >= (/^[,;:]/.test(found[0]) ? 1 : SHORTEST_CUT),
  )
  return text ? [text, ...breaks.reverse().map(({ index }) => `${text.slice(0, index)}…`)] : []
}

/**
 * Breaks words into at most so many lines, of which the longest is as short as it can be.
 * @type {(words: string[], most: number) => string[]}
 */
export function wrapped(words, most) {
  for (let longest = Math.max(...words.map((word) => word.length)); ; longest++) {
    const lines = [words[0]]
    for (const word of words.slice(1)) {
      const joined = `${lines[lines.length - 1]} ${word}`
      if (joined.length <= longest) lines[lines.length - 1] = joined
      else lines.push(word)
    }
    if (lines.length <= most) return lines
  }
}

/**
 * Makes a function that shortens and measures labels, and remembers its answers.
 * @param {{ font: string, measureText(text: string): { width: number } }} context
 * @returns {Measure}
 */
export function textMeasurer(context) {
  /** @type {Map<string, MeasuredText>} */
  const known = new Map()
  return (label, font, longest = LONGEST_LABEL) => {
    const key = `${font} ${longest} ${label}`
    let measured = known.get(key)
    if (!measured) {
      const text = shortened(label, longest)
      context.font = font
      measured = { text, font, width: context.measureText(text).width + 2 }
      known.set(key, measured)
    }
    return measured
  }
}
