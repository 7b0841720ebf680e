import { readlink } from 'node:fs/promises'
import { dirname, isAbsolute } from 'node:path'
import { failure } from '../errors.js'
import * as expect from '../expect.js'
import type { EncodingOption, WorkspaceOptions } from '../options.js'
import { mutate, type Transaction } from '../workspace/mutate.js'
import { readBytes } from '../workspace/read.js'
import type { Place, Workspace } from '../workspace/workspace.js'
import { applyBinaryPatch, hasId } from './binary-patch.js'
import { applyHunks } from './hunks.js'
import { type FilePatch, parseFilePatches } from './parse-patch.js'
import { BOM, decodeFile, encodeFile, expectFaithful } from './text-file.js'

export interface ApplyPatchOptions extends WorkspaceOptions, EncodingOption {
  /** A unified diff, such as `git diff` prints. */
  patch: string
  /** As for `replaceInFile`, for each hunk. Default: false. */
  tolerant?: boolean
}

export interface PatchedFile {
  action: 'add' | 'modify' | 'delete' | 'rename' | 'copy'
  /** Relative to `cwd`. */
  path: string
  /** Where a renamed or copied file came from. */
  from?: string
  /** Present if one of the file's hunks matched only thanks to `tolerant`. */
  loose?: true
}

export interface ApplyPatchResult {
  /** In the order of the patch. */
  files: PatchedFile[]
  /** Present if any of `files` has it. */
  loose?: true
}

/** Applies a unified diff to all of its files, or to none. */
export async function applyPatch(options: ApplyPatchOptions): Promise<ApplyPatchResult> {
  const { encoding } = expect.options(options)
  const parsed = parseFilePatches(expect.text('patch', options.patch))
  return mutate(options, async (workspace, transaction) => {
    const patches = await Promise.all(parsed.map((patch) => settled(patch, workspace)))
    const draft = new Draft(workspace, await vacatedBy(patches, workspace), encoding)
    const files: PatchedFile[] = []
    for (const patch of patches) files.push(await draft.apply(patch))
    await draft.commit(transaction)
    return { files }
  })
}

/** A plain diff does not always say what it means. Whether its file exists does. */
async function settled(patch: FilePatch, workspace: Workspace): Promise<FilePatch> {
  const { action, from, otherwise, hunks } = patch
  const startsEmpty = action === 'modify' && hunks.length === 1 && hunks[0]?.oldLines === 0 && hunks[0].oldStart <= 1
  if (!(otherwise || startsEmpty) || (await workspace.locate(from, { follow: false })).stats) return patch
  return otherwise ? { ...patch, action: 'modify', from: otherwise, to: otherwise } : { ...patch, action: 'add' }
}

/** Needed up front: git lists `a/b` before the rename that moves a link named `a` out of its way. */
async function vacatedBy(patches: FilePatch[], workspace: Workspace): Promise<Set<string>> {
  const vacated = new Set<string>()
  for (const { action, from } of patches) {
    if (action === 'delete' || action === 'rename') vacated.add((await workspace.locate(from, { follow: false })).real)
  }
  return vacated
}

interface Content {
  /** Of a link, its target. */
  bytes: Buffer
  isLink: boolean
  /** Where it was read from. A file that the patch adds has no `stats` there. */
  origin: Place
  executable?: boolean
}

interface Written {
  place: Place
  content: Content
  /** Whether it changes the file that is there, rather than needing the place to be free. */
  isInPlace: boolean
}

/** The tree as the patch will leave it, held in memory until every hunk is known to fit. */
class Draft {
  readonly #workspace: Workspace
  readonly #vacated: Set<string>
  readonly #encoding: string | undefined
  readonly #written = new Map<string, Written>()
  readonly #removed = new Map<string, Place>()

  constructor(workspace: Workspace, vacated: Set<string>, encoding: string | undefined) {
    this.#vacated = vacated
    this.#workspace = workspace
    this.#encoding = encoding
  }

  async apply(patch: FilePatch): Promise<PatchedFile> {
    const { action } = patch
    // An edit goes through a link and keeps it. Everything else means the link itself.
    const follow = action === 'modify' && !patch.isLink
    const absent = action === 'modify' ? this.#removed : this.#vacated
    const to = await this.#workspace.locate(patch.to, { follow, absent })
    if (action === 'add') {
      const empty = { bytes: Buffer.alloc(0), isLink: patch.isLink, origin: { ...to, stats: undefined } }
      await this.#put(to, await this.#patched(empty, patch), false)
      return { action, path: to.name }
    }

    const from = action === 'modify' ? to : await this.#workspace.locate(patch.from, { follow })
    const drafted = this.#drafted(from, action)
    const content = await this.#patched(drafted?.content ?? (await this.#read(from, action)), patch)
    if (action !== 'copy' && drafted) this.#written.delete(from.real)
    if (action === 'modify') {
      await this.#put(from, content, drafted?.isInPlace ?? true)
      return { action, path: from.name }
    }
    if (action !== 'copy' && (drafted?.isInPlace ?? true)) this.#removed.set(from.real, from)
    if (action === 'delete') {
      if (content.bytes.length === 0) return { action, path: from.name }
      const message = `The patch deletes ${from.name}, which holds lines that it does not show. No file was changed.`
      throw failure('ERR_PATCH_FAILED', message, from.name)
    }
    await this.#put(to, content, false)
    return { action, path: to.name, from: from.name }
  }

  async commit(transaction: Transaction): Promise<void> {
    for (const place of this.#removed.values()) await transaction.remove(place)
    for (const { place: found, content, isInPlace } of this.#written.values()) {
      const place = isInPlace ? found : { ...found, stats: undefined }
      if (content.isLink) await transaction.link(place, content.bytes.toString())
      else await transaction.write(place, content.bytes, { like: content.origin.stats, executable: content.executable })
    }
  }

  /**
   * An earlier part's result, if this part builds on it. Git describes a copy or a rename against the tree before the
   * patch, so that two files can swap names; but patches that were joined edit a file again.
   */
  #drafted(place: Place, action: FilePatch['action']): Written | undefined {
    const drafted = this.#written.get(place.real)
    if (!place.stats || place.stats.isDirectory()) return drafted
    if (action === 'copy') return undefined
    return action === 'modify' || drafted?.isInPlace || this.#removed.has(place.real) ? drafted : undefined
  }

  async #read(place: Place, action: FilePatch['action']): Promise<Content> {
    if (!place.stats || (action !== 'copy' && this.#removed.has(place.real))) {
      throw failure('ENOENT', `The patch cannot ${action} ${place.name}: it does not exist`, place.name)
    }
    const isLink = place.stats.isSymbolicLink()
    return { bytes: await (isLink ? readlink(place.real, 'buffer') : readBytes(place)), isLink, origin: place }
  }

  async #patched(content: Content, patch: FilePatch): Promise<Content> {
    const { hunks, executable = content.executable } = patch
    if (patch.isLink && !content.isLink) throw failure('ERR_PATCH_FAILED', `${patch.from} is not a link`, patch.from)
    if (patch.binary)
      return { ...content, executable, bytes: applyBinaryPatch(content.bytes, patch.binary, patch.from) }
    if (hunks.length === 0) return { ...content, executable }

    const file = expectFaithful(await decodeFile(content.origin, content.bytes, this.#encoding), patch.from)
    const isOriginal = patch.oldId !== undefined && hasId(content.bytes, patch.oldId)
    // Git shows a BOM as part of the first line, and may remove it. A model does not see it.
    const showsBom = file.hasBom && (isOriginal || hunks[0]?.lines.find((line) => !line.startsWith('+'))?.[1] === BOM)
    const text = applyHunks(showsBom ? BOM + file.text : file.text, hunks, patch.from, isOriginal)
    const hasBom = file.hasBom && (!showsBom || file.encoding !== 'utf-8') && patch.action !== 'delete'
    return { ...content, executable, bytes: encodeFile(text, { ...file, hasBom }, patch.to) }
  }

  async #put(place: Place, content: Content, isInPlace: boolean): Promise<void> {
    if (this.#written.has(place.real)) throw failure('EEXIST', `The patch makes ${place.name} twice`, place.name)
    if (content.isLink) {
      const target = expect.path(`the target of ${place.name}`, content.bytes.toString())
      const path = isAbsolute(target) ? target : `${dirname(place.name)}/${target}`
      await this.#workspace.locate(path, { follow: false, absent: this.#vacated })
    }
    this.#written.set(place.real, { place, content, isInPlace })
  }
}
