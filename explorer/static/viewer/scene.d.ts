// Written by scripts/write_scene_types.py from explorer/scene/schema.py, which explains it.

export interface Theme {
  paper: string
  ink: string
  muted: string
  edge: string
  leader: string
  path: string
  newEdge: string
  unknown: string
  halo: string
  tie: string
  warning: string
  shares: string[]
  scaleSteps: [number, number]
}

export interface Sizes {
  label: number
  number: number
  leafRadius: number
  liveRadius: number
  hypotheticalRadius: number
  ringWidth: number
  pictureSide: number
  edgeWidth: number
  haloWidth: number
  tieWidth: number
  rangeWidth: number
  badgeRadius: number
}

export interface Group {
  node: number
  name: string
  label: string
  colour: string
  size: number
}

export interface Pie {
  node: number
  members: number[]
  growth: number
  title: string
  details: string
}

export interface Badge {
  node: number
  sign: string
  colour: string
  note: string
}

export interface Ticks {
  x: number[]
  labels: string[]
  leastGap: number
}

export interface Axis {
  levels: Ticks[]
  squeezedWords: string[]
  ranged: number[]
  rangeStarts: number[]
  rangeEnds: number[]
}

export interface Geometry {
  x: number[]
  y: number[]
  box: number[]
  order: number[]
  parent: number[]
  foldedInto: number[]
  mergedInto: number[] | null
  isTie: boolean[] | null
  shape: "straight" | "elbow" | "arc"
  toScale: boolean
}

export interface Scene extends Geometry {
  description: string
  tree: number
  theme: Theme
  sizes: Sizes
  palette: string[]
  rooted: boolean
  facing: boolean
  mirrored: boolean
  tilt: number
  mostStretch: number
  visibleObjects: number[]
  hypotheticals: number[]
  live: number[]
  pies: Pie[]
  badges: Badge[]
  isFaded: boolean[] | null
  colour: number[]
  ring: number[] | null
  clade: number[]
  labels: string[]
  labelPlaces: number[] | null
  priority: number[]
  boldPriority: number
  showsPictures: boolean
  prefersPictures: boolean
  pictureOrder: number[]
  overviewFrom: number
  names: Group[]
  folds: Group[]
  length: number[]
  shade: number[] | null
  halo: number[] | null
  edgeLabels: string[] | null
  isDashed: boolean[] | null
  isBackward: boolean[] | null
  axis: Axis | null
  scaleNote: string
  share: number[] | null
  shareTitle: string
  ancestorNotes: Record<number, string>
  nodeNotes: string[]
  edgeNotes: string[]
  liveTitle: string
  hypotheticalTitle: string
  cladeNoun: string
  tags: string[]
  isUnbuilt: boolean[] | null
  isNew: boolean[] | null
  isSpoke: boolean[] | null
  nodeNames: Record<number, string>
}

export interface ObjectInfo {
  labels: string[]
  isOnRequest: boolean
  details: string[]
  thumbnails: string[]
  aspects: number[]
}
