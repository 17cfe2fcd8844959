import type { Core } from '@strapi/strapi';
import { castArray } from 'lodash';
import { toRowIds, type Values } from '../../content/entry';
import { findMatchingRows } from '../../content/matching-rows';
import { FILE_UID, FOLDER_UID } from '../../content/model';
import type { Capture } from './capture';
import { exposureOf } from './exposure';
import type { Recorder } from './recorder';

interface Move {
  readonly fileIds?: unknown;
  readonly folderIds?: unknown;
  readonly destinationFolderId?: unknown;
}

type Handler = (...args: unknown[]) => Promise<unknown>;

/** The Media Library moves files and folders in raw SQL, past the entity manager. */
export function captureFolderMoves(strapi: Core.Strapi, capture: Capture): void {
  function wrap(
    owner: object | undefined,
    name: string,
    moveOf: (...args: unknown[]) => Move | undefined,
  ): void {
    const original = (owner as Record<string, Handler | undefined> | undefined)?.[name];
    if (!owner || !original) return;
    const wrapped: Handler = (...args) => {
      const plan = capture.plan();
      const move = moveOf(...args);
      if (!move || !plan || !(plan.concerns(FILE_UID) || plan.concerns(FOLDER_UID))) {
        return original.apply(owner, args);
      }
      return capture.record(plan, async (recorder) => {
        await saveBeforeMove(capture, recorder, move);
        return original.apply(owner, args);
      });
    };
    Object.assign(owner, { [name]: wrapped });
  }

  const upload = strapi.plugin('upload') as Core.Plugin | undefined;
  wrap(
    upload?.controller('admin-folder-file'),
    'moveMany',
    (ctx) => (ctx as { request: { body?: Move } }).request.body,
  );
  wrap(upload?.service('folder'), 'update', (id, changes) => {
    const { parent } = changes as Values;
    return parent === undefined ? undefined : { folderIds: id, destinationFolderId: parent };
  });
}

async function saveBeforeMove(capture: Capture, recorder: Recorder, move: Move): Promise<void> {
  const { plan, sql } = recorder;
  const { db } = plan.tables;
  const save = async (uid: string, where: Values, data: Values): Promise<void> => {
    const { ids } = await findMatchingRows(sql, uid, { where }, true);
    const event = db.lifecycles.createEvent('afterUpdateMany', uid, { params: { where } }, {});
    const write = capture.describe(plan, { uid, kind: 'update', data: [data] }, event);
    await recorder.save(write, ids, exposureOf(plan, write));
  };
  const withIds = (ids: unknown): Values => ({ id: { $in: toRowIds(castArray(ids)) } });
  const destination = move.destinationFolderId ?? null;

  await save(FILE_UID, withIds(move.fileIds), { folder: destination, folderPath: '' });
  await save(FOLDER_UID, withIds(move.folderIds), { parent: destination, path: '' });
  const moved = db.queryBuilder(FOLDER_UID).select('path').where(withIds(move.folderIds));
  for (const { path } of await moved.execute<{ path: string }[]>()) {
    const below = (name: string): Values => ({
      $or: [{ [name]: path }, { [name]: { $startsWith: `${path}/` } }],
    });
    await save(FOLDER_UID, below('path'), { path: '' });
    await save(FILE_UID, below('folderPath'), { folderPath: '' });
  }
}
