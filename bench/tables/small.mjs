import * as loop from './loop.mjs'
import * as walks from './walks.mjs'

export const title = 'F. Tables A and B on a smaller tree'
export const trees = ['django', 'typescript']
export const { note } = loop

export async function* rows(session) {
  yield* walks.rows(session)
  await session.cleanUp()
  yield* loop.rows(session)
}
