import { Injectable } from '@nestjs/common';
import type { Actor } from '../../access/actor.js';
import type { Principal } from '../../access/principal.js';
import { Upload } from '../upload.entity.js';

/** A usage whose entities are Postern's own. No app can link a file to it. */
export interface OwnUsage {
  /** SQL that is true while the entity of the row `uploads` exists and wants its file. */
  wantedSql: string;
  /** For a private file, in place of the usual rule. It throws to refuse. */
  admit?: (caller: Principal & Actor, upload: Upload) => Promise<void>;
}

/** Filled by the modules that have such entities. */
@Injectable()
export class OwnUsages extends Map<string, OwnUsage> {}
