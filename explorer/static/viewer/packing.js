// Reads the arrays of a large scene, which `scene/sending.py` packs into bytes.

const KINDS = {
  bool: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
}

/**
 * Copies the members of a scene, with a plain array in place of each one that is packed.
 * @template {object} Members
 * @param {Members} members
 * @returns {Members}
 */
export function unpacked(members) {
  const entries = Object.entries(members).map(([key, one]) => [key, one?.packed ? read(one) : one])
  return Object.fromEntries(entries)
}

/** @param {{ packed: keyof typeof KINDS, bytes: string }} array */
function read({ packed, bytes }) {
  const text = atob(bytes)
  const content = new Uint8Array(text.length)
  for (let index = 0; index < text.length; index++) content[index] = text.charCodeAt(index)
  const values = new KINDS[packed](content.buffer)
  const plain = []
  for (let index = 0; index < values.length; index++)
    plain.push(packed === "bool" ? values[index] > 0 : values[index])
  return plain
}
